import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A file of this package, by its path from the root. It is the same from the source, the library and the bundled command. */
export const packageFile = (path: string): string =>
  join(dirname(createRequire(import.meta.url).resolve('novate/package.json')), path);
