import { Observable } from 'rxjs';
import type { PublishedEvent } from '../../events/published.ts';
import type { EventType, StreamEvent, Typed } from '../../events/stream-types.ts';
import type { FeedOptions } from '../feed/feed.ts';
import type { Novate } from './novate.ts';

export type SubscribeOptions = Omit<FeedOptions, 'signal'>;

/**
 * Catches up from `after` and goes live, with no gap and no repeat, until unsubscribed or the log is closed. An
 * Observable cannot slow its source: a consumer that awaits should iterate `novate.events()` instead.
 */
export function subscribe<Type extends EventType = EventType, Unfolded extends boolean = false>(
  novate: Novate,
  options?: Typed<SubscribeOptions, Type, Unfolded>,
): Observable<StreamEvent<Type, Unfolded>>;
export function subscribe(novate: Novate, options: SubscribeOptions = {}): Observable<PublishedEvent> {
  return new Observable((subscriber) => {
    const stop = new AbortController();
    async function pull(): Promise<void> {
      for await (const event of novate.events({ follow: true, ...options, signal: stop.signal }))
        subscriber.next(event);
    }
    pull().then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error),
    );
    return () => stop.abort();
  });
}
