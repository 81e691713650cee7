import grpc from '@grpc/grpc-js';
import { codeOf, StoreError } from '../../../errors.ts';
import type { Notices } from '../../notices.ts';
import { isSoftDeleted, type Retention, type Stream } from './stream.ts';

const CHECK_MILLISECONDS = 1000;

/** Keeps a writer from appending to a stream from which the server removes events. */
export class RetentionGuard {
  private checkedAt = Number.NEGATIVE_INFINITY;
  private found: Promise<string | undefined> | undefined;

  constructor(
    private readonly stream: Stream,
    private readonly notices: Notices,
  ) {}

  /** What is wrong with the stream's metadata, as of a second ago at most. */
  problem(): Promise<string | undefined> {
    if (!this.found || performance.now() - this.checkedAt > CHECK_MILLISECONDS) {
      this.checkedAt = performance.now();
      this.found = this.read().then((retention) => this.describe(retention));
      this.found.catch(() => this.forget());
    }
    return this.found;
  }

  forget(): void {
    this.found = undefined;
  }

  async check(doing: 'read' | 'write'): Promise<void> {
    const problem = await this.problem();
    if (problem) throw new StoreError(`cannot ${doing} the log ${this.stream.connection.address.name}: ${problem}`);
  }

  private async read(): Promise<Retention> {
    try {
      return await this.stream.retention();
    } catch (error) {
      const isDenied = error instanceof Error && Number(codeOf(error.cause)) === grpc.status.PERMISSION_DENIED;
      if (!isDenied) throw error;
      this.notices.once(
        "warning: this user is not in $mr in the stream's $acl, so $maxAge, $maxCount and $tb go unnoticed",
      );
      return {};
    }
  }

  private describe(retention: Retention): string | undefined {
    const lift = (settings: string) =>
      `Write the stream's metadata again without ${settings}, on the server's page or with setStreamMetadata. ` +
      'Unless the server has scavenged since, that brings the events back; else copy a backup to another stream.';
    if (isSoftDeleted(retention)) return `the stream has been soft-deleted. ${lift('$tb')}`;
    const settings = Object.entries(retention).filter(([, value]) => value);
    if (settings.length === 0) return undefined;
    const named = settings.map(([name, value]) => `${name} ${value}`).join(' and ');
    return `the stream has ${named}, so the server removes its oldest events. ${lift(settings.map(([name]) => name).join(' and '))}`;
  }
}
