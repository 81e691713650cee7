// A firm's files come as one multipart form. They are read in a job's own thread, and never reach the served log.

import { readFile } from 'node:fs/promises';
import * as z from 'zod';
import * as v from '../../../events/values.ts';
import { InputError } from '../../errors.ts';
import type { FileInput } from '../../files/source.ts';
import type { MarginResult } from '../../firm/margin.ts';
import type { Reconciliation } from '../../firm/reconcile.ts';
import { checked, settingsOf } from '../../library/arguments.ts';
import { margin, reconcile } from '../../library/firm.ts';

export interface SavedForm {
  readonly contentType: string;
  readonly path: string;
}

/** A browser sends an empty part for a field in which no file was chosen. */
const files = z
  .array(z.file('expected a file'), 'expected a file')
  .transform((all) => all.filter(({ name, size }) => name !== '' || size > 0));

const common = {
  file: files,
  member: v.member.optional(),
  dateOrder: z.enum(['mdy', 'dmy']).optional(),
  decimalMark: z.enum(['point', 'comma']).optional(),
};
export const reconciliationForm = z.strictObject(common);
export const marginForm = z.strictObject({
  ...common,
  prices: files,
  securities: files.optional(),
  add: files.optional(),
  set: z.array(z.string()).optional().describe('Each as <parameter>=<value>.'),
  date: v.date.optional(),
  capital: v.positiveMoney.optional(),
});

const LISTS = ['file', 'prices', 'securities', 'add', 'set'];

async function fieldsOf<Fields>({ contentType, path }: SavedForm, schema: z.ZodType<Fields>): Promise<Fields> {
  const form = await new Response(await readFile(path), { headers: { 'content-type': contentType } })
    .formData()
    .catch(() => {
      throw new InputError('the body must be multipart/form-data');
    });
  const fields = [...new Set(form.keys())].map((name) => {
    const values = form.getAll(name).filter((value) => value !== '');
    return [name, LISTS.includes(name) ? values : values.at(-1)];
  });
  return checked('the form', schema, Object.fromEntries(fields));
}

const inputsOf = (all: readonly File[] = []): Promise<FileInput[]> =>
  Promise.all(
    all.map(async (file) => ({ name: file.name.slice(-200), content: [new Uint8Array(await file.arrayBuffer())] })),
  );

export async function marginOfForm(form: SavedForm): Promise<MarginResult> {
  const { file, prices, securities, add, set = [], ...options } = await fieldsOf(form, marginForm);
  const [master, other] = await inputsOf(securities);
  if (other) throw new InputError('give one master of securities');
  const given = { prices: await inputsOf(prices), securities: master, add: await inputsOf(add), set: settingsOf(set) };
  return margin(await inputsOf(file), { ...options, ...given });
}

export async function reconciliationOfForm(form: SavedForm): Promise<Reconciliation> {
  const { file, ...options } = await fieldsOf(form, reconciliationForm);
  return reconcile(await inputsOf(file), options);
}
