// A reader's path: each page's `sh` and `js` blocks, in order, on the market that `npm start` makes.
// A `text` block straight after one is its output, with `...` for what is left out.
// NOVATE_SHELL=1 hands every `sh` block to a shell and the built command.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { command } from '../support/command.ts';
import { BIN, scratch } from '../support/places.ts';

const { path } = scratch();
const market = path();
const pages = [
  'README.md',
  ...['docs', 'ADR'].flatMap((folder) => readdirSync(folder).map((name) => join(folder, name))),
];
const text = (page) => readFileSync(page, 'utf8');
const blocksOf = (page) =>
  [...text(page).matchAll(/^```(sh|js)\n(.*?)^```(?:\n\n```text\n(.*?)^```)?/gms)].map(
    ([, language, code, output = '']) => ({ language, code, output }),
  );
const written = pages.filter((page) => page.endsWith('.md'));

function readersFolder() {
  const folder = path('reader');
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(resolve('.'), join(folder, 'node_modules/novate'));
  symlinkSync(resolve('node_modules/rxjs'), join(folder, 'node_modules/rxjs'));
  cpSync('examples', join(folder, 'examples'), { recursive: true });
  cpSync(market, join(folder, 'novate.db'));
  return folder;
}

function inProcesses({ language, code }, cwd) {
  const script = `set -euo pipefail; novate() { "${process.execPath}" "${BIN}" "$@"; }; npx() { "$@"; }\n${code}`;
  const [program, ...args] =
    language === 'js' ? [process.execPath, '--input-type=module', '-e', code] : ['bash', '-c', script];
  return spawnSync(program, args, { cwd, encoding: 'utf8', maxBuffer: 1 << 28, timeout: 100_000 });
}

/** Lines of `novate`, plain words and perhaps `> file`. The README's start with `npx`, and so get real processes. */
const isPlain = ({ code }) => /^(novate [\w ./,=-]+(> [\w.]+)?\n)+$/.test(code);

async function inThisProcess({ code }, cwd) {
  let stdout = '';
  for (const line of code.trim().split('\n')) {
    const [words, file] = line.split('> ');
    const result = await command(words.trim().split(/ +/).slice(1), { cwd });
    if (result.status !== 0) return result;
    if (file) writeFileSync(join(cwd, file), result.stdout);
    else stdout += result.stdout;
  }
  return { status: 0, stdout };
}

const run = (block, cwd) => (isPlain(block) && !process.env.NOVATE_SHELL ? inThisProcess : inProcesses)(block, cwd);

beforeAll(async () => expect((await command(['simulate', '--log', market])).status).toBe(0));

test.each(written.filter((page) => blocksOf(page).length > 0))('the examples of %s run', async (page) => {
  const folder = readersFolder();
  for (const block of blocksOf(page)) {
    const { status, stdout, stderr } = await run(block, folder);
    expect({ ...block, status, stderr }).toMatchObject({ status: 0 });
    expect(stdout).not.toBe('');
    let rest = stdout.replace(/\s+/g, ' ');
    for (const part of block.output.split(/\n|\.\.\./).map((line) => line.replace(/\s+/g, ' ').trim())) {
      expect(rest).toContain(part);
      rest = rest.slice(rest.indexOf(part) + part.length);
    }
  }
});

test('every link within the manual leads somewhere', () => {
  const anchorsOf = (page) =>
    [...text(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = written.flatMap((page) =>
    [...text(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test('the reference is what `npm run reference` writes', () => {
  const { stdout } = spawnSync(process.execPath, ['scripts/reference.mjs', '--print'], { encoding: 'utf8' });
  expect(text('docs/reference.md')).toBe(stdout);
});

test('`npm start` makes its market, replays a day, and can be run again', () => {
  const cwd = path('clone');
  mkdirSync(cwd);
  symlinkSync(resolve('dist'), join(cwd, 'dist'));
  for (const simulates of [true, false]) {
    const { status, stdout } = spawnSync(process.execPath, [resolve('scripts/tour.mjs')], { cwd, encoding: 'utf8' });
    expect([status, stdout.includes('$ novate simulate')]).toEqual([0, simulates]);
    expect(stdout).toMatch(/verified/i);
  }
});
