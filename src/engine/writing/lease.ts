import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Notices } from '../../log/notices.ts';
import type { WriterQueue } from '../../log/stores/store.ts';

/** All in milliseconds. */
const TIMES = {
  /** How long a writer that has died or hangs holds up the others. */
  lease: 5000,
  longestLease: 600_000,
  renewal: 1000,
  /** How often a writer that is alone looks for others. */
  look: 50,
  /** How long after the last sign of another writer it goes on taking turns. */
  wary: 10_000,
  /** An idle writer keeps its turn for so long, since more work often follows at once. */
  linger: 5,
  /** How long a wait lasts before it is mentioned. */
  patience: 1000,
  /** How long a writer waits before it starts to catch up. Until then a snapshot may spare it that. */
  idle: 10_000,
} as const;

const now = (): number => performance.now();

/** Sorts after all the others, whatever their writers' clocks say. */
function ticketAfter(others: readonly string[]): string {
  const number = Math.max(Date.now(), ...others.map((ticket) => (Number.parseInt(ticket, 10) || 0) + 1));
  return `${String(number).padStart(15, '0')}-${randomBytes(6).toString('hex')}`;
}

/**
 * Makes the writers of several processes take turns. Each posts a ticket in the store's `WriterQueue`, and the oldest
 * ticket holds the lease. A writer that is alone posts none. The lease only spares work that would have to be done again:
 * what guards an append is its expected position.
 */
export class WriterLease {
  private held: { ticket: string; postedAt: number; since?: number } | undefined;
  private duration: number = TIMES.lease;
  private lookedAt = Number.NEGATIVE_INFINITY;
  private rivalSeenAt = Number.NEGATIVE_INFINITY;
  private lingering: NodeJS.Timeout | undefined;
  private withdrawing: Promise<void> | undefined;
  private withdrawn = '';

  constructor(
    private readonly queue: WriterQueue | undefined,
    private readonly notices: Notices,
  ) {}

  /** Whether this writer has to queue before it writes. */
  get mustQueue(): boolean {
    return this.queue !== undefined && !this.held && now() - this.rivalSeenAt < TIMES.wary;
  }

  sawRival(): void {
    this.rivalSeenAt = now();
  }

  /** The loser of a race keeps its ticket and so goes next. If its step outlasted its lease, it asks for a longer one. */
  lost(): void {
    this.sawRival();
    if (!this.held) return;
    this.duration = Math.min(Math.max(this.duration, 2 * (now() - this.held.postedAt)), TIMES.longestLease);
    this.held = { ticket: this.held.ticket, postedAt: Number.NEGATIVE_INFINITY };
  }

  /** Whether it is time to let another writer in, after a turn of so many milliseconds. */
  async isOver(slice: number): Promise<boolean> {
    clearTimeout(this.lingering);
    await this.renew();
    const { held } = this;
    if (now() - this.lookedAt < TIMES.look || (held && now() - (held.since ?? now()) < slice)) return false;
    const isOver = (await this.others()).length > 0;
    if (held && !isOver && now() - this.rivalSeenAt > TIMES.wary) this.release();
    return isOver;
  }

  /** Resolves in this writer's turn, with whether it had to queue. `meanwhile` is called now and then during a wait. */
  async take(meanwhile: () => Promise<unknown>, signal?: AbortSignal): Promise<boolean> {
    if (this.held?.since !== undefined || (!this.held && !this.mustQueue)) return false;
    this.held ??= { ticket: ticketAfter(await this.others()), postedAt: Number.NEGATIVE_INFINITY };
    const { held } = this;
    const started = now();
    for (let isSaid = false; ; ) {
      await this.renew();
      if ((await this.others()).every((other) => other > held.ticket)) break;
      signal?.throwIfAborted();
      const waited = now() - started;
      if (waited > TIMES.patience && !isSaid) this.notices.say('waiting for another writer to finish its turn');
      isSaid = waited > TIMES.patience;
      if (waited > TIMES.idle) await meanwhile();
      await sleep(Math.min(4 + waited / 50, 40));
    }
    held.since = now();
    return true;
  }

  /** Only progress renews a lease, so a writer that hangs loses its turn. */
  async renew(): Promise<void> {
    const { held } = this;
    if (!held || now() - held.postedAt < TIMES.renewal) return;
    held.postedAt = now();
    await this.queue?.post(held.ticket, this.duration);
  }

  /** For when there is no more work. */
  rest(): void {
    this.duration = TIMES.lease;
    if (this.held) this.lingering = setTimeout(() => this.release(), TIMES.linger);
  }

  release(): void {
    clearTimeout(this.lingering);
    if (!this.held) return;
    this.withdrawn = this.held.ticket;
    this.withdrawing = this.queue?.withdraw(this.withdrawn);
    this.held = undefined;
  }

  async close(): Promise<void> {
    this.release();
    await this.withdrawing;
  }

  private async others(): Promise<string[]> {
    const all = (await this.queue?.tickets()) ?? [];
    const others = all.filter((ticket) => ticket !== this.held?.ticket && ticket !== this.withdrawn);
    this.lookedAt = now();
    if (others.length > 0) this.sawRival();
    return others;
  }
}
