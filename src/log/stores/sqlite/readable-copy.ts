import { accessSync, chmodSync, constants, copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../../../errors.ts';
import { holdsLog } from './log-file.ts';

/**
 * SQLite cannot read a log that was left in WAL mode from where it may not write, so such a log is read from a copy in
 * a new temporary folder. Undefined if the log needs none.
 */
export function readableCopy(path: string): string | undefined {
  try {
    holdsLog(path);
    return undefined;
  } catch (error) {
    const code = error instanceof Error ? codeOf(error.cause) : undefined;
    if (!/^SQLITE_(CANTOPEN|READONLY)/.test(code ?? '') || isWritable(dirname(path))) throw error;
    const copy = join(mkdtempSync(join(tmpdir(), 'novate-')), basename(path));
    try {
      for (const suffix of ['', '-wal'].filter((each) => existsSync(path + each))) {
        copyFileSync(path + suffix, copy + suffix);
        chmodSync(copy + suffix, 0o600);
      }
      holdsLog(copy);
      return copy;
    } catch {
      rmSync(dirname(copy), { recursive: true });
      throw error;
    }
  }
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
