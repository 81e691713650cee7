import type { EventData } from '@eventstore/db-client';
import * as z from 'zod';
import { appendEvents, type PageRequest, readPage, type StoredEvent, subscribe } from './calls.ts';
import type { Connection } from './connection.ts';
import { NoAnswer } from './failures.ts';

const RESUBSCRIBE_MILLISECONDS = 250;

const settingsSchema = z.object({
  $maxAge: z.number().nullish(),
  $maxCount: z.number().nullish(),
  $tb: z.number().nullish(),
});

/** The metadata under which the server removes events. */
export type Retention = z.infer<typeof settingsSchema>;

/** A soft delete truncates the stream before the largest revision there can be. */
export const isSoftDeleted = ({ $tb }: Retention): boolean => ($tb ?? 0) >= 2 ** 63;

/** One stream on a server, with every call tried again until it is answered. */
export class Stream {
  constructor(
    readonly connection: Connection,
    readonly name: string,
    private readonly attempts?: number,
  ) {}

  /** Undefined if there is no such stream. With `mustHave`, an answer without an event counts as a dropped call. */
  page(request: PageRequest, mustHave = false): Promise<StoredEvent[] | undefined> {
    return this.connection.persist(
      'read',
      async (node) => {
        const page = await readPage(node, this.name, request);
        if (mustHave && page?.length === 0) throw new NoAnswer('it ended a read early');
        return page;
      },
      this.attempts,
    );
  }

  /** Undefined if the stream has no event to show. */
  async last(): Promise<StoredEvent | undefined> {
    return (await this.page({ from: 'end', backwards: true, maxCount: 1 }))?.at(0);
  }

  append(after: number | 'any', events: EventData[]): ReturnType<typeof appendEvents> {
    return this.connection.persist('write', (node) => appendEvents(node, this.name, after, events), this.attempts);
  }

  get metadata(): Stream {
    return new Stream(this.connection, `$$${this.name}`, this.attempts);
  }

  async retention(): Promise<Retention> {
    const latest = await this.metadata.last();
    return (latest && settingsSchema.safeParse(latest.data).data) ?? {};
  }

  /** Gives each event after a position, and subscribes again after any failure, until the signal is aborted. */
  async follow(after: number, onEvent: (event: StoredEvent) => void, signal: AbortSignal): Promise<void> {
    const { connection } = this;
    let last = after;
    function take(event: StoredEvent): void {
      last = event.position;
      onEvent(event);
    }
    while (!signal.aborted && !connection.closed.aborted) {
      // Whoever follows also reads, and hears of a lasting failure that way.
      await connection
        .persist('read', (node) => subscribe(node, this.name, last, take, signal), 3)
        .catch(() => undefined);
      if (!signal.aborted) await connection.pause(RESUBSCRIBE_MILLISECONDS);
    }
  }
}
