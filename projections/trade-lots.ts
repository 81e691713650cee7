import type { ByteReader, ByteWriter } from '../events/codec/bytes.ts';
import { compareText } from '../events/dates.ts';
import { MemberPairs } from './storage/member-pairs.ts';
import type { Codec } from './storage/partitions.ts';

/**
 * The trades in one security that share a trade date and a settlement date, netted per member. It has nothing to do
 * with a round lot or a tax lot. A lot is pending until its settlement day opens, then joins that day's positions, and
 * leaves the books at the close. The single trades stay only in the log.
 */
export interface Lot {
  readonly tradeDate: string;
  readonly settlementDate: string;
  /** Whether they have joined the open day. */
  joined: boolean;
  trades: number;
  grossQuantity: number;
  grossCents: number;
  /** Each member's net quantity and net contract money. Buys are positive. */
  readonly net: MemberPairs;
}

export interface SecurityTrades {
  /** 0 until a trade is recorded. */
  lastPriceMicros: number;
  /** The dates of the last trade recorded and of the earliest made, which tell old shares from new. */
  lastTradeDate: string;
  firstTradeDate: string;
  lots: Lot[];
}

export function lotIn(security: SecurityTrades, tradeDate: string, settlementDate: string, joined: boolean): Lot {
  // Kept in order, so that the digest does not depend on when trades were posted.
  const { lots } = security;
  let at = 0;
  for (let end = lots.length; at < end; ) {
    const middle = (at + end) >>> 1;
    const other = lots[middle];
    if ((compareText(other.settlementDate, settlementDate) || compareText(other.tradeDate, tradeDate)) < 0)
      at = middle + 1;
    else end = middle;
  }
  const hasDates = (lot: Lot | undefined) => lot?.tradeDate === tradeDate && lot.settlementDate === settlementDate;
  for (let same = at; hasDates(lots.at(same)); same++) if (lots[same].joined === joined) return lots[same];
  const lot = { tradeDate, settlementDate, joined, trades: 0, grossQuantity: 0, grossCents: 0, net: new MemberPairs() };
  lots.push(lot);
  if (lots.length > 1)
    lots.sort(
      (a, b) =>
        compareText(a.settlementDate, b.settlementDate) ||
        compareText(a.tradeDate, b.tradeDate) ||
        Number(a.joined) - Number(b.joined),
    );
  return lot;
}

const writeDate = (out: ByteWriter, date: string): void => out.unsigned(Number(date.replaceAll('-', '')));

function readDate(input: ByteReader): string {
  const digits = String(input.unsigned());
  return digits === '0' ? '' : `${digits.slice(0, 4)}-${digits.slice(4, 6)}-${digits.slice(6)}`;
}

export const tradesCodec: Codec<SecurityTrades> = {
  empty: () => ({ lastPriceMicros: 0, lastTradeDate: '', firstTradeDate: '', lots: [] }),
  // The fields are spelled out, since objects that a spread has made are several times slower to read.
  copy: ({ lastPriceMicros, lastTradeDate, firstTradeDate, lots }) => ({
    lastPriceMicros,
    lastTradeDate,
    firstTradeDate,
    lots: lots.map(({ tradeDate, settlementDate, joined, trades, grossQuantity, grossCents, net }) => {
      return { tradeDate, settlementDate, joined, trades, grossQuantity, grossCents, net: net.copy() };
    }),
  }),
  write(out, { lastPriceMicros, lastTradeDate, firstTradeDate, lots }) {
    if (lastPriceMicros === 0 && lots.length === 0) return;
    out.unsigned(lastPriceMicros);
    for (const date of [lastTradeDate, firstTradeDate]) writeDate(out, date);
    for (const lot of lots) {
      for (const date of [lot.tradeDate, lot.settlementDate]) writeDate(out, date);
      for (const field of [Number(lot.joined), lot.trades, lot.grossQuantity, lot.grossCents]) out.unsigned(field);
      lot.net.write(out);
    }
  },
  read(input) {
    const security: SecurityTrades = {
      lastPriceMicros: input.unsigned(),
      lastTradeDate: readDate(input),
      firstTradeDate: readDate(input),
      lots: [],
    };
    while (input.remaining > 0) {
      security.lots.push({
        tradeDate: readDate(input),
        settlementDate: readDate(input),
        joined: input.unsigned() === 1,
        trades: input.unsigned(),
        grossQuantity: input.unsigned(),
        grossCents: input.unsigned(),
        net: MemberPairs.read(input),
      });
    }
    return security;
  },
};
