import { jsonEvent } from '@eventstore/db-client';
import * as z from 'zod';
import type { Notices } from '../../notices.ts';
import { Outage, type WriterQueue } from '../store.ts';
import type { Connection } from './connection.ts';
import { Stream } from './stream.ts';

const EVENTS_KEPT = 100;

const postingSchema = z.object({ ticket: z.string(), leaseMilliseconds: z.number() });

/** Tickets as events in a side stream. Leases run by the server's clock, so that the writers' clocks need not agree. */
export class StreamWriterQueue implements WriterQueue {
  private readonly stream: Stream;
  private readonly expiries = new Map<string, number>();
  private newest = { position: 0, createdMilliseconds: 0, seenAt: 0 };
  private isUsable = true;

  constructor(
    connection: Connection,
    private readonly notices: Notices,
  ) {
    this.stream = new Stream(connection, `${connection.address.stream}.turns`, 1);
  }

  async tickets(): Promise<string[]> {
    await this.quietly(() => this.readOn());
    const now = this.newest.createdMilliseconds + performance.now() - this.newest.seenAt;
    for (const [ticket, expiry] of this.expiries) if (expiry <= now) this.expiries.delete(ticket);
    return [...this.expiries.keys()];
  }

  post(ticket: string, leaseMilliseconds: number): Promise<void> {
    return this.quietly(async () => {
      const { end } = await this.stream.append('any', [
        jsonEvent({ type: 'Turn', data: { ticket, leaseMilliseconds } }),
      ]);
      if (end !== 1) return;
      // Without the right to do this, the side stream merely grows.
      const limit = jsonEvent({ type: '$metadata', data: { $maxCount: EVENTS_KEPT } });
      await this.stream.metadata.append(0, [limit]).catch(() => undefined);
    });
  }

  withdraw(ticket: string): Promise<void> {
    return this.post(ticket, 0);
  }

  private async readOn(): Promise<void> {
    const after = this.newest.position;
    let events = after > 0 ? await this.stream.page({ from: after + 1, maxCount: EVENTS_KEPT }) : undefined;
    if (!events || events.length === EVENTS_KEPT)
      events = (await this.stream.page({ from: 'end', backwards: true, maxCount: EVENTS_KEPT }))?.reverse();
    for (const { position, created, data } of events ?? []) {
      if (position <= this.newest.position) continue;
      const createdMilliseconds = created.getTime();
      this.newest = { position, createdMilliseconds, seenAt: performance.now() };
      const posting = postingSchema.safeParse(data).data;
      if (posting) this.expiries.set(posting.ticket, createdMilliseconds + posting.leaseMilliseconds);
    }
  }

  private async quietly(work: () => Promise<void>): Promise<void> {
    try {
      if (this.isUsable) await work();
    } catch (error) {
      if (error instanceof Outage || this.stream.connection.closed.aborted) return;
      this.isUsable = false;
      this.notices.once(`warning: writers cannot take turns without the right to read and write ${this.stream.name}`);
    }
  }
}
