/** A list in order of filing, in which an entry is found, replaced or removed at the same cost however long it is. */
export class KeyedList<Entry> {
  private byKey: Map<string, Entry> | undefined;

  constructor(
    private readonly keyOf: (entry: Entry) => string,
    private list: readonly Entry[] | undefined,
  ) {}

  get all(): readonly Entry[] {
    this.list ??= [...this.keyed.values()];
    return this.list;
  }

  get(key: string): Entry | undefined {
    return this.keyed.get(key);
  }

  /** In the place of the entry with its key, or else last. */
  put(entry: Entry): void {
    this.keyed.set(this.keyOf(entry), entry);
    this.list = undefined;
  }

  remove(key: string): void {
    if (this.keyed.delete(key)) this.list = undefined;
  }

  /** Last, and instead of any entry with its key. */
  file(entry: Entry): void {
    this.remove(this.keyOf(entry));
    this.put(entry);
  }

  private get keyed(): Map<string, Entry> {
    this.byKey ??= new Map(this.list?.map((entry) => [this.keyOf(entry), entry]));
    return this.byKey;
  }
}
