import { readFileSync } from 'node:fs';
import * as z from 'zod';
import { packageFile } from './package-files.ts';

export const manifest = z
  .object({ version: z.string(), description: z.string() })
  .parse(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')));
