// Several members' trade files make one market. A record has no id, and nothing ties the buyer's to the seller's but
// their terms. So a trade's id is made from its terms and an ordinal, and the other side's record is then a repeat.

import { hash } from 'node:crypto';
import { canonicalJson } from '../../../events/codec/json.ts';
import type { Doubt } from '../doubt.ts';
import type { LogFacts, ReportedTrade } from '../layouts/layout.ts';
import { quoted } from '../unreadable.ts';
import type { FixedRecord } from './fixed-width.ts';
import type { TradeReport } from './trade-reports.ts';
import { ANONYMOUS } from './trade-reports.ts';

/** Stands for a market among the members whose sides a file reports. */
export const MARKET_REPORTS = '*';

const MOST_LISTED = 20;

interface Reported extends Omit<ReportedTrade, 'tradeId' | 'file'> {
  readonly tradeDate: string;
  /** By side, the hash of the file that reported it. */
  readonly by: Partial<Record<TradeReport['side'], string>>;
  readonly file: string;
  readonly record?: Omit<FixedRecord, 'text'>;
}

export class TradeMatching {
  private readonly trades = new Map<string, Reported>();
  /** By trade date, the members whose files have been handed in. */
  private readonly reporters = new Map<string, Set<string>>();

  /** By terms and side, the next ordinal to try. */
  private readonly next = new Map<string, number>();

  /** By file: its records, and how many of them an earlier file of the same side has too. */
  private readonly echoes = new Map<string, { records: number; repeated: number; of?: string }>();

  constructor(private readonly facts: LogFacts) {}

  /** Must have been awaited for a date before its first `idOf`. */
  async recall(tradeDate: string): Promise<void> {
    const reporters = new Set<string>();
    this.reporters.set(tradeDate, reporters);
    for await (const { tradeId, file, ...trade } of this.facts.reportedTrades(tradeDate)) {
      const known: Reported = this.trades.get(tradeId) ?? { ...trade, tradeDate, by: {}, file: file.name };
      this.trades.set(tradeId, known);
      for (const member of file.members ?? []) {
        reporters.add(member);
        if (member === MARKET_REPORTS) known.by.both ??= file.hash;
        for (const side of ['buyer', 'seller'] as const) if (member === trade[side]) known.by[side] ??= file.hash;
      }
    }
  }

  knows(tradeDate: string): boolean {
    return this.reporters.has(tradeDate);
  }

  /** Two equal records of one side are two trades, in one file or in two. */
  idOf(
    { record, side, cusip, buyer, seller, quantity, tradeDate }: TradeReport,
    terms: object,
    fileHash: string,
  ): string {
    const stem = hash('sha256', canonicalJson(terms), 'base64url').slice(0, 16).replace(/[-_]/g, '0');
    this.reporters.get(tradeDate)?.add(side === 'both' ? MARKET_REPORTS : side === 'buyer' ? buyer : seller);
    const echo = this.echoes.get(record.file) ?? { records: 0, repeated: 0 };
    this.echoes.set(record.file, echo);
    echo.records++;
    const from = this.next.get(stem + side + fileHash) ?? 1;
    for (let ordinal = from; ; ordinal++) {
      const id = `${stem}-${ordinal}`;
      const known: Reported = this.trades.get(id) ?? {
        cusip,
        buyer,
        seller,
        quantity,
        tradeDate,
        by: {},
        file: record.file,
      };
      if ((known.by[side] ?? fileHash) !== fileHash) {
        echo.repeated++;
        echo.of = known.file;
        continue;
      }
      this.next.set(stem + side + fileHash, ordinal + 1);
      this.trades.set(id, {
        ...known,
        by: { ...known.by, [side]: fileHash },
        record: { file: record.file, number: record.number },
      });
      return id;
    }
  }

  /** Files that overlap, and what only one side has reported. That is a doubt where the other side's file has come too. */
  findings(isMarket: boolean): { notes: string[]; doubts: Doubt[] } {
    const doubts: Doubt[] = [];
    const counts = { anonymous: 0, alone: 0, unmatched: 0 };
    for (const { buyer, seller, by, tradeDate, cusip, quantity, file, record } of this.trades.values()) {
      if (!isMarket || by.both || (by.buyer && by.seller)) continue;
      const [own, contra] = by.buyer ? [buyer, seller] : [seller, buyer];
      if (contra === ANONYMOUS || !this.reporters.get(tradeDate)?.has(contra)) {
        if (record) counts[contra === ANONYMOUS ? 'anonymous' : 'alone']++;
      } else if (counts.unmatched++ < MOST_LISTED) {
        doubts.push({
          ...{ code: 'unmatched-trade', file: record?.file ?? file, lines: record ? [record.number] : [] },
          message: `${own} ${by.buyer ? 'bought' : 'sold'} ${quantity} of ${cusip} on ${tradeDate}, but no record of ${contra} matches it`,
          remedy: `It is recorded. Submit any later file of ${contra}; if the two disagree on its terms, reverse one with a TradeReversal`,
        });
      }
    }
    for (const [file, { records, repeated, of = '' }] of this.echoes) {
      const earlier = [...this.trades.values()].filter((each) => repeated > 0 && each.file === of).length;
      if (repeated > 0 && 2 * repeated >= Math.min(records, earlier))
        doubts.push({
          ...{ code: 'overlapping-blotter', file, lines: [] },
          message: `${Math.min(records, repeated)} of its records equal those of ${quoted(of)}, and count as further trades`,
          remedy: 'Hand in each record once: equal records cannot be told from equal trades',
        });
    }
    const notes = [
      counts.alone > 0 &&
        `took ${counts.alone} of its trades from one side alone, as their contras' files have not been handed in`,
      counts.anonymous > 0 &&
        `booked ${counts.anonymous} of its trades against ${ANONYMOUS}, as they are anonymous and cannot be matched`,
      counts.unmatched > MOST_LISTED && `${counts.unmatched} trades in all match no record of their contra`,
    ];
    return { notes: notes.filter((note) => note !== false), doubts };
  }
}
