import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import type { App, Context } from '../context.ts';
import { answers } from '../context.ts';
import { marginForm, reconciliationForm } from '../jobs/forms.ts';
import { Permit } from '../revocation.ts';
import { inTemporaryFolder, sendJson } from './send.ts';
import { asPrinted } from './shapes.ts';
import { upTo, withRawBodies } from './upload.ts';

/** A form is parsed whole, in memory. */
const MOST_FORM_BYTES = 256 * 2 ** 20;

const ROUTES = [
  ['/v1/margins', 'firm-margin', marginForm, asPrinted('margin'), "One firm's margin from its own files."],
  [
    '/v1/reconciliations',
    'reconcile',
    reconciliationForm,
    z.looseObject({}).describe('As `novate reconcile --format json` prints it.'),
    "Hold a member's trades against NSCC's statements.",
  ],
] as const;

/** They read only the caller's own files, so any role may use them. */
export function addFirmRoutes(app: App, context: Context): void {
  const most = Math.min(context.limits.uploadBytes, MOST_FORM_BYTES);
  withRawBodies(app, (scope) => {
    for (const [url, kind, takesForm, answer, summary] of ROUTES) {
      const schema = {
        summary: `${summary} Nothing is recorded.`,
        querystring: z.strictObject({}),
        response: answers(answer),
      };
      scope.post(url, { config: { access: 'read', takesForm }, schema }, (request, reply) =>
        inTemporaryFolder(async (folder) => {
          const form = { contentType: request.headers['content-type'] ?? '', path: join(folder, 'form') };
          await Permit.during(request, context, (permit) => writeFile(form.path, upTo(most, request, permit)));
          await sendJson(reply, context.jobs.run({ kind, form }));
        }),
      );
    }
  });
}
