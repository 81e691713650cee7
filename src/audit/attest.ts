import { appendFileSync, existsSync, statSync, truncateSync } from 'node:fs';
import type { Marking } from '../../projections/settlement-day.ts';
import { InputError, messageOf, StoreError } from '../errors.ts';
import { sealedDays } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { syncFolderOf, writeNewSecret } from '../log/saving.ts';
import { type Attestation, Attestations, contentOf, kindsOf, textOf } from './attestations.ts';
import { digestOfEarlierIds, earlierIdsOf } from './earlier-ids.ts';
import { PrivateKey } from './signed-note.ts';

export interface AttestOptions {
  /** The file of the private key. */
  readonly key: string;
  /** The file to add to. It is created if need be. */
  readonly attestations: string;
  readonly signal?: AbortSignal;
}

export interface AttestResult {
  readonly publicKey: string;
  /** What this run signed. */
  readonly signed: readonly Attestation[];
  readonly markings: readonly Marking[];
}

/**
 * Writes a new private key, which only its owner can read, and gives the public one.
 *
 * @throws `InputError` if the file exists already.
 */
export function createSigningKey(path: string, name: string): string {
  writeNewSecret(path, PrivateKey.generate(name));
  return String(readKey(path).publicKey);
}

export function readKey(path: string): PrivateKey {
  const key = PrivateKey.parse(contentOf(path));
  if (!key) throw new InputError(`${path} holds no private key; make one with novate key create`);
  return key;
}

/** Adds all of the text or none. */
function append(path: string, text: string): void {
  const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  try {
    appendFileSync(path, size > 0 ? `\n${text}` : text, { flush: true });
    if (size === 0) syncFolderOf(path);
  } catch (error) {
    if (existsSync(path)) truncateSync(path, size);
    throw new StoreError(`cannot write ${path}: ${messageOf(error)}`);
  }
}

/** Signs every close that the file lacks. It signs nothing for a log that is not the one that it has signed before. */
export async function attest(
  log: Log,
  { attestations: path, signal, ...options }: AttestOptions,
): Promise<AttestResult> {
  const key = readKey(options.key);
  if (log.isExport || log.root !== log)
    throw new InputError('seals are signed on the log itself, not on an export or a branch');
  if (!existsSync(path)) append(path, '');
  const before = new Attestations(path, key.publicKey);
  const days = await sealedDays(log);
  before.check(days);

  const markings = await log.markings();
  const signed: Attestation[] = [];
  for (const [index, day] of days.entries()) {
    if (before.of(day.date)) continue;
    signal?.throwIfAborted();
    const span = { date: day.date, after: days[index - 1]?.position ?? 0, through: day.position };
    const earlierIds = digestOfEarlierIds(await earlierIdsOf(log, span));
    signed.push({ ...day, time: new Date().toISOString(), earlierIds, markings: kindsOf(markings) });
  }
  if (signed.length > 0) append(path, signed.map((each) => key.sign(textOf(each))).join('\n'));
  return { publicKey: String(key.publicKey), signed, markings };
}
