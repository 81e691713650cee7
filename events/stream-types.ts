// The types of published events, derived from the schemas.
import type { PublishedEvent } from './published.ts';
import type { Event, EventOf } from './vocabulary.ts';

type Scaled = `${string}Cents` | `${string}Micros`;

type PublishedRow<Row> = {
  readonly [Column in keyof Row as Column extends `${infer Name}${'Cents' | 'Micros'}`
    ? Name
    : Column]: Column extends Scaled ? string : Row[Column];
};

type RowTypeOf<Type> = Type extends `${infer Row}Batch` ? Row : Type;

/** What a subscriber can ask for. `Trade` stands for `TradeBatch` too, and likewise the other batches. */
export type EventType = Event['type'] | RowTypeOf<Event['type']>;

type Shaped<Each extends Event, Unfolded> = Each extends { rows: Iterable<infer Row> }
  ? Unfolded extends true
    ? { type: RowTypeOf<Each['type']>; data: Omit<Each, 'type' | 'rows'> & PublishedRow<Row> }
    : { type: Each['type']; data: Omit<Each, 'type' | 'rows'> & { rows: PublishedRow<Row>[] } }
  : { type: Each['type']; data: Omit<Each, 'type'> };

/** A published event of these types, whose `data` narrows with its `type`. */
export type StreamEvent<Type extends EventType = EventType, Unfolded extends boolean = false> = Omit<
  PublishedEvent,
  'type' | 'data'
> & { readonly check: string } & Readonly<Shaped<EventOf<Extract<Event['type'], Type | `${Type}Batch`>>, Unfolded>>;

/** Options whose `types` and `rows` decide the type of the events. */
export type Typed<Options, Type extends EventType, Unfolded extends boolean> = Omit<Options, 'types' | 'rows'> & {
  readonly types?: readonly Type[];
  readonly rows?: Unfolded;
};
