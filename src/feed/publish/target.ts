import type { EventData } from '@eventstore/db-client';
import { jsonEvent } from '@eventstore/db-client';
import * as z from 'zod';
import type { Marking } from '../../../projections/settlement-day.ts';
import { InputError } from '../../errors.ts';
import type { Log } from '../../log/log.ts';
import type { StoredEvent } from '../../log/stores/esdb/calls.ts';
import { isSoftDeleted, type Stream } from '../../log/stores/esdb/stream.ts';
import { MAX_APPEND_BYTES } from '../../log/stores/store.ts';

const metadataSchema = z.object({
  novatePublished: z.literal(1),
  position: z.int().min(1),
  hash: z.string(),
  /** Of the events published for that position, from 0: its unfolded rows, or the parts of a large batch. */
  piece: z.int(),
  pieces: z.int(),
  filter: z.string(),
});

/** Ties a published event to the log. */
export type LogPlace = Omit<z.infer<typeof metadataSchema>, 'novatePublished' | 'filter'>;

const MOST_EVENTS = 1000;

/** Another publisher has appended, so what was gathered may be there already. */
export class Overtaken extends Error {}

/** The stream that is published to. Its last event is all the state that a publisher has. */
export class Target {
  /** The last event that the stream held when it was looked at, or has been given since. */
  last: LogPlace | undefined;
  published = 0;
  private end = 0;
  private gathered: { events: EventData[]; bytes: number; last?: LogPlace } = { events: [], bytes: 0 };

  constructor(
    private readonly stream: Stream,
    private readonly filter: string,
  ) {}

  /** Finds where to go on, and refuses a stream that holds anything but the start of this very publication. */
  async resume(log: Log): Promise<void> {
    this.gathered = { events: [], bytes: 0 };
    const last = await this.replicatedLast();
    if (!last && (this.end > 0 || isSoftDeleted(await this.stream.retention())))
      throw this.refusal('has lost its events, and with them the place to go on from');
    this.end = last?.position ?? 0;
    this.last = last && (await this.placeOf(last, log));
  }

  holds({ position, piece }: LogPlace): boolean {
    const { last } = this;
    return last !== undefined && (position < last.position || (position === last.position && piece <= last.piece));
  }

  async add(type: string, json: string, place: LogPlace, markings: readonly Marking[]): Promise<void> {
    const marks = [...new Set(markings.map(({ kind }) => kind))];
    const metadata = { novatePublished: 1, ...place, filter: this.filter, markings: marks };
    const event = jsonEvent({ type, data: JSON.parse(json), metadata });
    const bytes = Buffer.byteLength(json + JSON.stringify(metadata)) + 2 * type.length + 64;
    if (this.gathered.bytes + bytes > MAX_APPEND_BYTES || this.gathered.events.length === MOST_EVENTS)
      await this.flush();
    this.gathered.events.push(event);
    this.gathered.bytes += bytes;
    this.gathered.last = place;
  }

  async flush(): Promise<void> {
    const { events, last } = this.gathered;
    if (!last) return;
    this.gathered = { events: [], bytes: 0 };
    const { isWritten, end } = await this.stream.append(this.end, events);
    this.end = end;
    if (!isWritten) throw new Overtaken();
    this.last = last;
    this.published += events.length;
  }

  /** The loser of a race can be refused before the winner's events can be read. */
  private async replicatedLast(): Promise<StoredEvent | undefined> {
    const { connection } = this.stream;
    for (const deadline = Date.now() + connection.address.defaultDeadline; ; await connection.pause(20)) {
      const last = await this.stream.last();
      if ((last?.position ?? 0) >= this.end || Date.now() > deadline) return last;
    }
  }

  private async placeOf(event: StoredEvent, log: Log): Promise<LogPlace> {
    const found = metadataSchema.safeParse(event.metadata).data;
    if (!found) throw this.refusal(`ends in an event that novate publish did not write, of type ${event.type}`);
    if (found.filter !== this.filter) throw this.refusal(`was published with another filter, ${found.filter}`);
    const isInRange = found.position >= log.first && found.position <= (await log.end());
    if (!isInRange || (await log.tipAt(found.position)).hash !== found.hash)
      throw this.refusal(
        `holds the events of another log, or of one that goes further: it ends at position ${found.position}`,
      );
    return found;
  }

  private refusal(what: string): InputError {
    return new InputError(
      `${this.stream.connection.address.name} ${what}. It was left untouched; name another stream.`,
    );
  }
}
