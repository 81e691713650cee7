import { sum } from '../../events/amounts.ts';
import { ByteReader, ByteWriter, MAX_VARINT_BYTES } from '../../events/codec/bytes.ts';
import { compareText } from '../../events/dates.ts';
import { type Codec, Partitions } from './partitions.ts';
import { Records, recordCodec } from './records.ts';

/** Hands each projection its storage (new, loaded from a snapshot, or forked from a parent's) and saves it all. */
export class SnapshotSections {
  private readonly sections = new Map<string, { save(): Uint8Array }>();
  private readonly saved = new Map<string, Uint8Array>();

  constructor(snapshot: Uint8Array = new Uint8Array()) {
    for (const input = new ByteReader(snapshot); input.remaining > 0; ) this.saved.set(input.text(), input.block());
  }

  partitions<T>(name: string, codec: Codec<T>, parent: Partitions<T> | undefined): Partitions<T> {
    const section = parent?.fork() ?? new Partitions(codec).load(this.saved.get(name) ?? new Uint8Array());
    this.sections.set(name, section);
    return section;
  }

  records<T extends object>(name: string, blank: T, parent: Records<T> | undefined): Records<T> {
    return new Records(this.partitions(name, recordCodec(blank), parent?.partitions), blank);
  }

  /** Empty sections are left out, so a projection added by a later release leaves the digests of old days alone. */
  save(): Uint8Array {
    const sections = [...this.sections]
      .sort(([a], [b]) => compareText(a, b))
      .map(([name, section]) => ({ name, bytes: section.save() }))
      .filter(({ bytes }) => bytes.length > 0);
    const out = new ByteWriter(sum(sections, ({ name, bytes }) => name.length + bytes.length + 2 * MAX_VARINT_BYTES));
    for (const { name, bytes } of sections) {
      out.text(name);
      out.block(bytes);
    }
    return out.view();
  }
}
