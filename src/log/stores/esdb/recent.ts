import { bytesOf, PAGE_BYTES, type StoredEvent } from './calls.ts';

/** The last page's worth of events that came by, so that followers and writers need not ask for them again. */
export class RecentEvents {
  private readonly byPosition = new Map<number, StoredEvent>();
  private bytes = 0;

  at(position: number): StoredEvent | undefined {
    return this.byPosition.get(position);
  }

  add(event: StoredEvent): void {
    if (this.byPosition.has(event.position)) return;
    this.byPosition.set(event.position, event);
    this.bytes += bytesOf(event);
    if (this.bytes <= 2 * PAGE_BYTES) return;
    for (const [position, oldest] of this.byPosition) {
      if (this.bytes <= PAGE_BYTES) break;
      this.byPosition.delete(position);
      this.bytes -= bytesOf(oldest);
    }
  }
}
