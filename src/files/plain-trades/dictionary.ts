import type { NameColumn } from '../../../events/codec/columns.ts';

/** The longest cell that three 32-bit words hold exactly. */
export const MAX_CELL_BYTES = 12;

const WORDS = 4;

/**
 * One column's cells as codes. Each spelling is read once, by the general reader's own rule for that field, and after
 * that it is known by its bytes.
 */
export class Dictionary {
  /** Slots of a cell's three words and its name's number, counted from 1. */
  private slots = new Int32Array(64 * WORDS);
  private spellings = 0;
  private readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();
  /** Each name's code in the current batch, counted from 1. */
  private codeOf = new Uint16Array(64);
  private batchNames: string[] = [];

  /** `read` gives undefined for a cell that only the general reader should judge. */
  constructor(private readonly read: (cell: string) => string | undefined) {}

  /** The cell's code in this batch, or -1 if it is unusual. */
  code(low: number, middle: number, high: number, bytes: Buffer, start: number, end: number): number {
    const at = this.slotOf(low, middle, high);
    const number = this.slots[at + 3] || this.learn(low, middle, high, bytes.toString('latin1', start, end));
    if (number === 0) return -1;
    if (this.codeOf[number] === 0) this.codeOf[number] = this.batchNames.push(this.names[number - 1]);
    return this.codeOf[number] - 1;
  }

  /** Ends a batch. */
  column(codes: Uint16Array): NameColumn {
    const names = this.batchNames;
    this.batchNames = [];
    this.codeOf.fill(0);
    return { names, codes };
  }

  private slotOf(low: number, middle: number, high: number): number {
    const { slots } = this;
    const mask = slots.length - WORDS;
    const hash = Math.imul(low ^ Math.imul(middle ^ Math.imul(high, 0x27d4eb2f), 0x85ebca6b), 0x9e3779b1);
    let at = (hash ^ (hash >>> 15)) & mask;
    while (slots[at + 3] !== 0 && (slots[at] !== low || slots[at + 1] !== middle || slots[at + 2] !== high))
      at = (at + WORDS) & mask;
    return at;
  }

  private learn(low: number, middle: number, high: number, cell: string): number {
    const name = this.read(cell);
    if (name === undefined) return 0;
    const number = this.numbers.get(name) ?? this.names.push(name);
    this.numbers.set(name, number);
    if (2 * ++this.spellings * WORDS > this.slots.length) this.grow();
    this.slots.set([low, middle, high, number], this.slotOf(low, middle, high));
    return number;
  }

  private grow(): void {
    const { slots, codeOf } = this;
    this.slots = new Int32Array(2 * slots.length);
    for (let at = 0; at < slots.length; at += WORDS) {
      if (slots[at + 3] !== 0)
        this.slots.set(slots.subarray(at, at + WORDS), this.slotOf(slots[at], slots[at + 1], slots[at + 2]));
    }
    this.codeOf = new Uint16Array(2 * codeOf.length);
    this.codeOf.set(codeOf);
  }
}
