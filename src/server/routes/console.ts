import { readFile } from 'node:fs/promises';
import { packageFile } from '../../package-files.ts';
import type { App } from '../context.ts';

const FILES = [
  ['/', 'index.html', 'text/html'],
  ['/console.js', 'console.js', 'text/javascript'],
  ['/console.css', 'console.css', 'text/css'],
  ['/icon.svg', 'icon.svg', 'image/svg+xml'],
];

/** The console is these few files, built into the package. It holds no data, so anybody may load it. */
export function addConsoleRoutes(app: App): void {
  for (const [url, name, type] of FILES) {
    app.get(url, { config: { access: 'public' }, schema: { hide: true } }, async (_request, reply) =>
      reply.type(`${type}; charset=utf-8`).send(await readFile(packageFile(`dist/console/${name}`))),
    );
  }
}
