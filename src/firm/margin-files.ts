// Reads the files of one margin calculation into a firm's log, but for the fills, which wait for their days.

import { basename } from 'node:path';
import { formatMicros, toMicros } from '../../events/amounts.ts';
import { dateOfDay, dayNumber } from '../../events/dates.ts';
import type { EventOf, Submission } from '../../events/vocabulary.ts';
import { rowTypeOf } from '../../events/vocabulary.ts';
import { isSplit } from '../../projections/corporate-actions.ts';
import { doubtsOf } from '../doubts/doubts.ts';
import { FileContents } from '../doubts/file-contents.ts';
import { isOfAdjustedCloses } from '../doubts/prices.ts';
import { doubtText } from '../files/doubt.ts';
import type { FirmHolding } from '../files/implied.ts';
import type { ReadOptions } from '../files/reader.ts';
import { spoolFile } from '../files/reader.ts';
import type { FileInput, Source } from '../files/source.ts';
import { withSource } from '../files/source.ts';
import type { SpooledEvent } from '../files/spool.ts';
import { UnreadableError } from '../files/unreadable.ts';
import { recordImplied } from '../library/submit-file.ts';
import type { Joining, TradedPrices } from './adjusted-prices.ts';
import { asTraded, isChanged, joiningOf, LATEST, wordsOn } from './adjusted-prices.ts';
import type { FilePlace, FirmLog } from './firm-log.ts';

export interface ListedHolding extends FirmHolding {
  readonly file: string;
}

/** A firm's fills and holdings. */
export interface Business {
  readonly fills: SpooledEvent[];
  readonly holdings: ListedHolding[];
}

/** Whether a download is named after a symbol, as `GME.csv` is, though the one held has been looked for in vain. */
const namesAnother = (input: FileInput, held: string | undefined): boolean =>
  held !== undefined &&
  /(^|[^A-Za-z])[A-Z]{1,5}([^A-Za-z]|$)/.test(
    basename(typeof input === 'string' ? input : input.name).replace(/\.\w+$/, ''),
  );

const BUSINESS = /^(Trade|Opening|OpenDay|RunCycle|CloseDay|ClosingPrice)/;

export class MarginFiles {
  member: string | undefined;
  /** How each file was read. */
  readonly notes: string[] = [];
  readonly warnings: string[] = [];
  readonly assumptions: string[] = [];
  /** The securities that are known by their symbols alone. */
  readonly invented = new Set<string>();

  constructor(
    private readonly firm: FirmLog,
    private readonly options: Pick<ReadOptions, 'member' | 'dateOrder' | 'decimalMark'>,
  ) {
    this.member = options.member;
  }

  /** A master of securities, and any corporate actions that come with it. */
  async readMaster(input: FileInput): Promise<void> {
    const { events, name } = await this.read(input, {});
    for (const { placeOf, ...packed } of events) {
      if (BUSINESS.test(packed.event.type))
        throw new UnreadableError(name, `it should list securities, but has a ${rowTypeOf(packed.event.type)}`);
      await this.firm.recordEvent(packed, placeOf);
    }
  }

  async readBusiness(inputs: readonly FileInput[]): Promise<Business> {
    const business: Business = { fills: [], holdings: [] };
    for (const input of inputs) {
      const { events, implied, name } = await this.read(input, { isOneSided: true, member: this.member });
      const other = events.find(({ event }) => event.type !== 'TradeBatch');
      if (implied.firm === undefined || other)
        throw new UnreadableError(name, "it is neither one firm's blotter nor a list of its positions");
      this.member = implied.firm;
      await recordImplied(this.firm.writer, implied, undefined);
      for (const cusip of implied.invented.values()) this.invented.add(cusip);
      business.fills.push(...events);
      for (const holding of implied.holdings) business.holdings.push({ ...holding, file: name });
    }
    return business;
  }

  /** Records the closes of the listed securities, as they traded. */
  async readPrices(
    inputs: readonly FileInput[],
    traded: ReadonlyMap<string, TradedPrices>,
    date: string | undefined,
  ): Promise<void> {
    const books = await this.firm.books();
    const { reference } = books;
    const options = {
      as: 'ClosingPrice',
      prefersSymbols: this.invented.size > 0,
      skipsShared: true,
      namedByFile: true,
    };
    const [only, other] = reference.cusips.names;
    for (const input of inputs) {
      // A single download names no security, and with one holding there is no doubt whose it is.
      const isOwn = inputs.length === 1 && other === undefined && !namesAnother(input, reference.security(only).symbol);
      const fallback = isOwn ? { ...options, cusip: only } : undefined;
      const { events, contents, name, isFallback } = await this.read(input, options, fallback);
      if (isFallback) this.assumptions.push(`${name} names no security, so it is taken for the only one held.`);
      const listed = [...contents.closes].filter(([cusip]) => reference.cusips.has(cusip));
      if (listed.length === 0)
        this.warnings.push(
          `${name} has no close of any security held. If one file has CUSIPs and the other symbols, pass --securities with both.`,
        );
      const scales = new Map<string, Joining>();
      for (const [cusip, closes] of listed) {
        const known = books.corporateActions.in(cusip).conversions.filter(isSplit);
        const joining = joiningOf(
          closes,
          traded.get(cusip) ?? new Map(),
          known.map((split) => ({ ...split, day: dayNumber(split.effective) })),
        );
        const { assumptions, warnings } = wordsOn(
          reference.security(cusip).symbol ?? cusip,
          joining,
          date ? dayNumber(date) : 0,
        );
        this.assumptions.push(...assumptions);
        this.warnings.push(...warnings);
        if (isChanged(joining)) scales.set(cusip, joining);
      }
      for (const { placeOf, ...packed } of events) {
        const { event } = packed;
        if (event.type !== 'ClosingPriceBatch')
          throw new UnreadableError(name, `it should hold closes, but has a ${rowTypeOf(event.type)}`);
        const isPlain = scales.size === 0 && listed.length === contents.closes.size;
        if (isPlain) await this.firm.recordEvent(packed, placeOf);
        else await this.recordScaled(event.rows, scales, placeOf);
      }
      for (const [cusip, { revealed }] of scales) {
        if (revealed)
          await this.firm.submit({
            type: 'StockSplit',
            cusip,
            effective: dateOfDay(revealed.day),
            newShares: revealed.newShares,
            oldShares: revealed.oldShares,
          });
      }
    }
  }

  private async recordScaled(
    rows: EventOf<'ClosingPriceBatch'>['rows'],
    scales: ReadonlyMap<string, Joining>,
    placeOf: (row: number) => FilePlace,
  ): Promise<void> {
    const { cusips } = (await this.firm.books()).reference;
    const kept = [...rows.keys()].filter((row) => cusips.has(rows[row].cusip));
    const closes = kept.map((row): Submission => {
      const { cusip, date, priceMicros } = rows[row];
      const own = scales.get(cusip);
      const price = formatMicros(own ? asTraded(own, dayNumber(date), priceMicros) : priceMicros);
      return { type: 'ClosingPrice', cusip, date, price };
    });
    await this.firm.record(closes, (index) => placeOf(kept[index]));
  }

  /** If nothing in the file is of a listed security, `fallback` is tried as well. */
  private read(input: FileInput, options: ReadOptions, fallback?: ReadOptions) {
    const { firm } = this;
    const { dateOrder, decimalMark } = this.options;
    async function attempt(source: Source, own: ReadOptions) {
      let contents = new FileContents();
      const { spool, ...result } = await spoolFile(source, firm.reading({ dateOrder, decimalMark, ...own }), () => {
        contents = new FileContents();
        return contents;
      });
      try {
        const doubts = [
          ...result.doubts,
          ...(await doubtsOf(firm.log, await firm.books(), spool, contents, result.implied)),
        ];
        return { ...result, doubts, contents, events: [...spool.from(0)], isFallback: own === fallback };
      } finally {
        spool.close();
      }
    }
    return withSource(input, async (source) => {
      const first = await attempt(source, options);
      const mayFallBack = fallback && first.events.length === 0 && !source.isFolder;
      const result = mayFallBack ? await attempt(source, fallback).catch(() => first) : first;
      this.notes.push(...result.notes.map((note) => `${source.name}: ${note}.`));
      // Those closes are put back in the old shares, and the answer says so.
      this.warnings.push(...result.doubts.filter((doubt) => !isOfAdjustedCloses(doubt)).map(doubtText));
      return { ...result, name: source.name };
    });
  }
}

/** A list's prices count where it says which day they are of, or else on `date`. */
export function tradedPrices({ fills, holdings }: Business, date: string | undefined): Map<string, TradedPrices> {
  const all = new Map<string, TradedPrices>();
  function pricesOf(cusip: string): TradedPrices {
    const prices: TradedPrices = all.get(cusip) ?? new Map();
    all.set(cusip, prices);
    return prices;
  }
  function add(prices: TradedPrices, day: number, micros: number, quantity: number): void {
    const total = prices.get(day) ?? { micros: 0, quantity: 0 };
    if (total.quantity === 0) prices.set(day, total);
    total.micros += micros * quantity;
    total.quantity += quantity;
  }
  for (const { event } of fills) {
    if (event.type !== 'TradeBatch') continue;
    const { cusip, tradeDate, priceMicros, quantity } = event.rows.columns;
    const [own, days] = [cusip.names.map(pricesOf), tradeDate.names.map(dayNumber)];
    for (let row = 0; row < quantity.length; row++)
      add(own[cusip.codes[row]], days[tradeDate.codes[row]], priceMicros[row], quantity[row]);
  }
  for (const { cusip, price, isCost, quantity, date: on = date } of holdings)
    if (price !== undefined && !isCost)
      add(pricesOf(cusip), on === undefined ? LATEST : dayNumber(on), toMicros(price), Math.abs(quantity));
  return all;
}
