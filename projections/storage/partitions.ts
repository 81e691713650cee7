import { sum } from '../../events/amounts.ts';
import { ByteReader, ByteWriter } from '../../events/codec/bytes.ts';

export interface Codec<T> {
  empty(): T;
  copy(value: T): T;
  /** Writes nothing for an empty value, so that the digest cannot tell "emptied" from "never used". */
  write(out: ByteWriter, value: T): void;
  read(input: ByteReader): T;
}

/** A value, its saved bytes, or both. Only the owner may change the value in place. */
interface Slot<T> {
  value: T | undefined;
  bytes: Uint8Array | undefined;
  owner: object | undefined;
}

/**
 * Values by index, mostly one for each security. A fork shares every value until one side edits it. A value is
 * decoded only when read and encoded only when changed, so snapshots and digests cost what a day touched.
 */
export class Partitions<T> {
  private slots: (Slot<T> | undefined)[] = [];
  private slotsShared = false;
  private identity = {};

  constructor(private readonly codec: Codec<T>) {}

  fork(): Partitions<T> {
    const branch = new Partitions(this.codec);
    branch.slots = this.slots;
    branch.slotsShared = this.slotsShared = true;
    this.identity = {};
    return branch;
  }

  /** For reading only. */
  get(index: number): T | undefined {
    const slot = this.slots[index];
    if (slot === undefined) return undefined;
    if (slot.value === undefined && slot.bytes) slot.value = this.codec.read(new ByteReader(slot.bytes));
    return slot.value;
  }

  /** A value that may be changed in place, until the next fork or save. */
  edit(index: number): T {
    const slot = this.slots[index];
    if (slot?.owner === this.identity && slot.value !== undefined) {
      slot.bytes = undefined;
      return slot.value;
    }
    const shared = this.get(index);
    const value = shared === undefined ? this.codec.empty() : this.codec.copy(shared);
    this.set(index, value);
    return value;
  }

  set(index: number, value: T | undefined): void {
    if (this.slotsShared) this.slots = this.slots.slice();
    this.slotsShared = false;
    while (this.slots.length < index) this.slots.push(undefined);
    this.slots[index] = value === undefined ? undefined : { value, bytes: undefined, owner: this.identity };
  }

  /** The indexes, in order, whose values pass the test. */
  where(test: (value: T) => boolean): number[] {
    const found: number[] = [];
    for (let index = 0; index < this.slots.length; index++) {
      const value = this.get(index);
      if (value !== undefined && test(value)) found.push(index);
    }
    return found;
  }

  save(): Uint8Array {
    // With room for what is saved already, and not cut to size afterwards: either would copy megabytes.
    const out = new ByteWriter(64 + 2 * sum(this.slots, (slot) => slot?.bytes?.length ?? 0));
    const scratch = new ByteWriter();
    const ends = this.slots.map((slot, index) => {
      scratch.clear();
      if (slot?.value !== undefined && slot.bytes === undefined) this.codec.write(scratch, slot.value);
      const bytes = slot?.bytes ?? scratch.view();
      if (bytes.length > 0) {
        out.unsigned(index);
        out.block(bytes);
      }
      return { slot, length: bytes.length, end: out.size };
    });
    // All values share the one buffer, as after a load.
    const saved = out.view();
    for (const { slot, length, end } of ends) if (slot) slot.bytes = saved.subarray(end - length, end);
    return saved;
  }

  load(saved: Uint8Array): this {
    for (const input = new ByteReader(saved); input.remaining > 0; ) {
      const index = input.unsigned();
      while (this.slots.length < index) this.slots.push(undefined);
      this.slots[index] = { value: undefined, bytes: input.block(), owner: undefined };
    }
    return this;
  }
}
