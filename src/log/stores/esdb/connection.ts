import { setTimeout } from 'node:timers/promises';
import { NotLeaderError } from '@eventstore/db-client';
import { NovateError, StoreError } from '../../../errors.ts';
import { Outage } from '../store.ts';
import type { Address } from './address.ts';
import { discover, hostAt } from './discovery.ts';
import { explain, isTransient } from './failures.ts';
import { Node } from './node.ts';

const LONGEST_PAUSE_MILLISECONDS = 2000;

/** One node at a time, and another when it fails. */
export class Connection {
  private node: Promise<Node> | undefined;
  private next: { leader?: string; failed?: string } = {};
  private mustLead: boolean;
  private readonly closing = new AbortController();
  /** The node that last answered, unless it had to be the leader. */
  replica: string | undefined;

  constructor(readonly address: Address) {
    this.mustLead = address.nodePreference === 'leader';
  }

  get closed(): AbortSignal {
    return this.closing.signal;
  }

  /** From now on only the leader will do. */
  lead(): void {
    if (!this.mustLead) this.drop();
    this.mustLead = true;
  }

  /** `call` must be safe to repeat. */
  async persist<T>(
    doing: 'read' | 'write',
    call: (node: Node) => Promise<T>,
    attempts = this.address.maxDiscoverAttempts,
  ): Promise<T> {
    const { address, closed } = this;
    const cannot = `cannot ${doing} the log ${address.name}`;
    for (let attempt = 1; !closed.aborted; attempt++) {
      this.node ??= this.connect();
      const used = this.node;
      let node: Node | undefined;
      try {
        node = await used;
        const result = await call(node);
        this.replica = node.mustLead ? undefined : node.host;
        return result;
      } catch (cause) {
        if (used === this.node && (!node || isTransient(cause))) this.drop(node, cause);
        if (cause instanceof NovateError) throw cause;
        if (!isTransient(cause)) throw new StoreError(`${cannot}: ${await explain(cause, address, doing)}.`, { cause });
        if (attempt >= attempts && !closed.aborted) {
          const doubt = doing === 'write' ? ' The last append may or may not have been recorded.' : '';
          const problem = await explain(cause, address, doing);
          throw new Outage(`${cannot}: ${problem}. Gave up after ${attempt} attempts.${doubt}`, { cause });
        }
      }
      const pause = Math.min(address.discoveryInterval * 2 ** (attempt - 1), LONGEST_PAUSE_MILLISECONDS);
      await this.pause(Math.max(pause, address.discoveryInterval));
    }
    throw new StoreError(`${cannot}: it has been closed`);
  }

  /** Ends early when the connection is closed. */
  pause(milliseconds: number): Promise<void> {
    return setTimeout(milliseconds, undefined, { signal: this.closed }).catch(() => undefined);
  }

  close(): void {
    this.closing.abort();
    this.drop();
  }

  private async connect(): Promise<Node> {
    const { address, mustLead, next } = this;
    this.next = {};
    return new Node(address, next.leader ?? (await discover(address, mustLead, next.failed)), mustLead);
  }

  private drop(failed?: Node, cause?: unknown): void {
    const leader = cause instanceof NotLeaderError ? hostAt(cause.leader.address, cause.leader.port) : undefined;
    this.next = { failed: failed?.host, leader };
    this.node?.then(
      (node) => node.close(),
      () => undefined,
    );
    this.node = undefined;
  }
}
