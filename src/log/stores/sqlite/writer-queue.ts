import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { WriterQueue } from '../store.ts';

function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** A ticket is an empty file, dated to the end of its lease. The folder is there only while writers queue. */
export class FileWriterQueue implements WriterQueue {
  constructor(private readonly folder: string) {}

  async tickets(): Promise<string[]> {
    if (!existsSync(this.folder)) return [];
    return (quietly(() => readdirSync(this.folder)) ?? []).filter((ticket) => {
      const overdue = quietly(() => Date.now() - statSync(join(this.folder, ticket)).mtimeMs);
      // A ticket that is being posted bears the present time for a moment, so it is not swept at once.
      if (overdue !== undefined && overdue > 1000) void this.withdraw(ticket);
      return overdue !== undefined && overdue < 0;
    });
  }

  async post(ticket: string, leaseMilliseconds: number): Promise<void> {
    const [path, until] = [join(this.folder, ticket), new Date(Date.now() + leaseMilliseconds)];
    const put = (): boolean => {
      if (!existsSync(path)) {
        mkdirSync(this.folder, { recursive: true });
        writeFileSync(path, '');
      }
      utimesSync(path, until, until);
      return true;
    };
    // The last writer to leave may remove the folder in between.
    if (!quietly(put)) quietly(put);
  }

  async withdraw(ticket: string): Promise<void> {
    quietly(() => {
      rmSync(join(this.folder, ticket), { force: true });
      rmdirSync(this.folder);
    });
  }
}
