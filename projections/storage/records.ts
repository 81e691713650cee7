import { type Draft, Immer } from 'immer';
import { canonicalJson } from '../../events/codec/json.ts';
import type { Codec, Partitions } from './partitions.ts';

/** Private, so that no caller's settings reach the books. Freezing would cost more than the fold itself. */
const immer = new Immer({ autoFreeze: false });

const isBlank = (field: unknown): boolean => field === undefined || (Array.isArray(field) && field.length === 0);

/** Blank fields are not saved, so a field added by a later release leaves the digests of old days alone. */
export function recordCodec<T extends object>(blank: T): Codec<T> {
  return {
    empty: () => blank,
    copy: (value) => value,
    write(out, value) {
      const filled = Object.entries(value).filter(([, field]) => !isBlank(field));
      if (filled.length > 0) out.text(canonicalJson(Object.fromEntries(filled)));
    },
    // These bytes matched the digest in the log, so they are what `write` wrote.
    read: (input) => ({ ...blank, ...JSON.parse(input.text()) }),
  };
}

/** Small immutable JSON values by index, changed through immer. */
export class Records<T extends object> {
  constructor(
    readonly partitions: Partitions<T>,
    private readonly blank: T,
  ) {}

  get(index = 0): T {
    return this.partitions.get(index) ?? this.blank;
  }

  set(index: number, value: T): void {
    this.partitions.set(index, Object.values(value).every(isBlank) ? undefined : value);
  }

  update(index: number, change: (draft: Draft<T>) => void): void {
    this.set(
      index,
      immer.produce(this.get(index), (draft) => void change(draft)),
    );
  }

  updateWhere(test: (value: T) => boolean, change: (draft: Draft<T>) => void): void {
    for (const index of this.partitions.where(test)) this.update(index, change);
  }

  /** Every value that is not blank, by index. */
  all(): T[] {
    return this.partitions.where(() => true).map((index) => this.get(index));
  }
}
