import { ByteWriter, utf8, viewOf } from '../../../events/codec/bytes.ts';

/** A file's names in UTF-8, from which each batch's are put together without a string. */
export class StringTable {
  /** Each with a line feed after it. */
  private readonly bytes = new ByteWriter();
  private readonly offsets = [0];
  private longest = 0;
  private readonly out = new ByteWriter();

  /** Gives its number. */
  add(name: string): number {
    const spelled = utf8(`${name}\n`);
    this.bytes.raw(spelled);
    this.longest = Math.max(this.longest, spelled.length);
    return this.offsets.push(this.bytes.size) - 2;
  }

  /** Parted by line feeds, and good until the next call. Four bytes are copied at a time. */
  joined(numbers: Int32Array): Uint8Array {
    const { offsets } = this;
    const joined = this.out.room(this.longest * numbers.length + 4);
    const [source, target] = [viewOf(this.bytes.room(4)), viewOf(joined)];
    let at = 0;
    for (let each = 0; each < numbers.length; each++) {
      const start = offsets[numbers[each]];
      const length = offsets[numbers[each] + 1] - start;
      for (let done = 0; done < length; done += 4)
        target.setInt32(at + done, source.getInt32(start + done, true), true);
      at += length;
    }
    return joined.subarray(0, at - 1);
  }
}
