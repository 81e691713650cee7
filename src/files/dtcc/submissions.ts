// The submissions that NSCC's files hold.

import { setImmediate } from 'node:timers/promises';
import { divideRounded, formatCents, formatMicros, MICROS_PER_CENT } from '../../../events/amounts.ts';
import type { Submission, SubmissionInput } from '../../../events/vocabulary.ts';
import { submissionSchema } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { STREET } from '../../../projections/memberships.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import type { FilePart } from '../containers/archives.ts';
import type { Doubt } from '../doubt.ts';
import { unlessRegular } from '../layouts/firm-rows.ts';
import type { LayoutContext, LayoutOptions } from '../layouts/layout.ts';
import { factsOf } from '../layouts/layout.ts';
import { hasRoom, NO_ROOM } from '../limits.ts';
import type { SourceFile } from '../source.ts';
import { UnreadableError } from '../unreadable.ts';
import type { FixedRecord } from './fixed-width.ts';
import { badRecord, recordsOf } from './fixed-width.ts';
import type { NsccKind } from './kinds.ts';
import { EQUITY_MASTER, INSTRUCTIONS } from './layouts.ts';
import { MARKET_REPORTS, TradeMatching } from './matching.ts';
import type { TradeReport } from './trade-reports.ts';
import { reportsOfFixLog, reportsOfTradeFile, SECURITY_TYPES, WHEN_ISSUED } from './trade-reports.ts';

type Read = { submission: Submission; line: number };

/** Tag 577: no netting, bilateral, and trade for trade. */
const BETWEEN_ITS_PARTIES = ['1', '2', '4'];
const BALANCE_ORDER = '5';

function submissionOf(record: FixedRecord, input: SubmissionInput): Read {
  const parsed = submissionSchema.safeParse(input);
  if (parsed.success) return { submission: parsed.data, line: record.number };
  const [{ path, message }] = parsed.error.issues;
  throw badRecord(record, path.join('.'), message);
}

/** A security that is listed is amended, so that it keeps the details that the master lacks. */
function* securitiesIn(part: FilePart, { reference }: Books): Generator<Read> {
  for (const record of recordsOf(part, EQUITY_MASTER.length)) {
    const field = EQUITY_MASTER.read(record);
    field('status');
    yield submissionOf(record, {
      type: reference.cusips.has(field('cusip')) ? 'SecurityAmendment' : 'Security',
      ...{
        cusip: field('cusip'),
        symbol: field('symbol') || undefined,
        description: field('description') || undefined,
      },
      ...{ cnsEligible: field('cns') === '1', whenIssued: field('whenIssued') === '1' },
    });
  }
}

/** One reading of a source, whose files may be those of several members. */
export class NsccReader {
  private matching: TradeMatching | undefined;
  private readonly reporters = new Map<SourceFile, string[]>();
  private readonly doubts: Doubt[] = [];

  constructor(
    private readonly options: LayoutOptions & { readonly signal?: AbortSignal },
    private readonly context: Pick<LayoutContext, 'leftOut' | 'implied'>,
  ) {}

  async *read(part: FilePart, kind: NsccKind, file: SourceFile): AsyncGenerator<Read> {
    const facts = await factsOf(this.options);
    const { leftOut } = this.context;
    if (kind === "NSCC's equity master") return yield* securitiesIn(part, facts.books);
    if (kind === "NSCC's exemptions and priorities") return yield* this.instructionsIn(part);
    if (kind === "NSCC's Accounting Summary" || kind === "NSCC's activity") {
      if (this.options.isOfCns) return;
      throw new UnreadableError(part.name, `this is ${kind}, which holds no submissions; use novate reconcile`);
    }
    this.matching ??= new TradeMatching(facts);
    const [fileHash, reporters] = [await file.hash(), new Set(this.reporters.get(file))];
    for (const report of kind === "NSCC's trade file"
      ? reportsOfTradeFile(part, leftOut)
      : reportsOfFixLog(part, leftOut)) {
      if (!this.matching.knows(report.tradeDate)) await this.matching.recall(report.tradeDate);
      if (report.record.number % 4096 === 0) await this.pause(part);
      const terms = this.termsOf(report, facts.books);
      if (!terms) continue;
      reporters.add(report.side === 'both' ? MARKET_REPORTS : report[report.side]);
      const tradeId = this.matching.idOf(report, terms, fileHash);
      yield submissionOf(report.record, { type: 'Trade', tradeId, ...terms, ...this.partiesOf(report) });
    }
    this.reporters.set(file, [...reporters].sort());
  }

  end() {
    const { notes = [], doubts = [] } = this.matching?.findings(this.context.implied.firm === undefined) ?? {};
    return { notes, doubts: [...this.doubts, ...doubts], reporters: this.reporters };
  }

  private async pause({ name }: FilePart): Promise<void> {
    await setImmediate();
    this.options.signal?.throwIfAborted();
    if (!hasRoom()) throw new UnreadableError(name, NO_ROOM);
  }

  /** In one firm's own log, STREET stands for every contra. */
  private partiesOf(report: TradeReport): { buyer: string; seller: string } {
    const { buyer, seller, side, record } = report;
    const { implied } = this.context;
    const { member, isOneSided } = this.options;
    if (member === undefined && !isOneSided) {
      implied.members.add(buyer).add(seller);
      return { buyer, seller };
    }
    implied.firm ??= member ?? (side === 'both' ? undefined : report[side]);
    const { firm } = implied;
    if (side === 'both' ? firm !== buyer && firm !== seller : firm !== report[side])
      throw badRecord(record, 'member', `the trade is not one of member ${firm ?? 'that --member should name'}`);
    return { buyer: buyer === firm ? buyer : STREET, seller: seller === firm ? seller : STREET };
  }

  /** The same for every way in which one trade can be reported. Undefined if it is left out. */
  private termsOf(report: TradeReport, books: Books) {
    const { cusip, buyer, seller, quantity, tradeDate, due, netting, priceMicros, moneyCents, record } = report;
    const { implied, leftOut } = this.context;
    const isApart = BETWEEN_ITS_PARTIES.includes(netting);
    if (this.options.isOfCns && (isApart || netting === BALANCE_ORDER || due === WHEN_ISSUED)) {
      leftOut.add('outsideCns');
      return undefined;
    }
    const kind = Object.entries(SECURITY_TYPES).find(([code]) => Number(code) === Number(report.securityType))?.[1];
    implied.addSecurity({
      cusip,
      symbol: report.symbol || undefined,
      class: kind,
      cnsEligible: netting !== BALANCE_ORDER,
      whenIssued: due === WHEN_ISSUED,
    });
    const date = typeof due === 'number' ? calendarOf(books).settlementDay(tradeDate, due) : due;
    if (typeof due === 'number' && !date)
      throw badRecord(record, 'tradeDate', `${tradeDate} lies outside the calendar`);
    const listed = books.reference.cusips.has(cusip)
      ? books.reference.security(cusip).class
      : implied.securities.get(cusip)?.class;
    const principal = divideRounded(
      BigInt(quantity) * BigInt(priceMicros),
      BigInt(MICROS_PER_CENT * (listed?.endsWith('bond') ? 100 : 1)),
    );
    const isPlain = priceMicros > 0 && (moneyCents === 0 || BigInt(moneyCents) === principal);
    return {
      ...{ tradeDate, cusip, buyer, seller, quantity, special: isApart && buyer !== seller },
      // Some markets may report a price of zero.
      price: formatMicros(Math.max(1, priceMicros)),
      money: isPlain ? undefined : formatCents(moneyCents),
      settlementDate: due === WHEN_ISSUED ? undefined : unlessRegular(books, tradeDate, date),
    };
  }

  /** Each record is an override for one settlement day. */
  private *instructionsIn(part: FilePart): Generator<Read> {
    const { date } = this.options;
    if (date === undefined)
      throw new UnreadableError(part.name, "NSCC's exemptions and priorities are for one settlement day; pass --date");
    const totals = new Map<string, number>();
    const count = (key: string, more = 1) => totals.set(key, (totals.get(key) ?? 0) + more);
    for (const record of recordsOf(part, INSTRUCTIONS.exemption.length)) {
      if (record.text.includes('CNS-SEG-EDIT')) continue;
      const account = record.text.slice(0, 5);
      const [member, subAccount] = [account.slice(0, 4), account.slice(4)];
      if (record.text.startsWith('999999999999', 5)) {
        const field = INSTRUCTIONS.trailer.read(record);
        const [stated, found] = [field('total'), totals.get(account + field('code')) ?? 0];
        // The guide leaves it unclear whether a count takes in the header and the trailers.
        const isRight = field('code').startsWith('9') ? stated === found % 1e9 : stated >= found && stated <= found + 2;
        const message = `the trailer ${field('code')} of ${account} says ${stated}, but its records give ${found}`;
        if (!isRight)
          this.doubts.push({
            code: 'wrong-trailer',
            file: part.name,
            lines: [record.number],
            message,
            remedy: 'Check that the file is whole',
          });
      } else if (record.text[26] === '6') {
        const field = INSTRUCTIONS.priority.read(record);
        if (subAccount !== 'A' && subAccount !== 'E')
          throw badRecord(record, 'account', 'a priority is for sub-account A or E');
        count(`${account}84`);
        for (const cycle of ['night', 'day'] as const) {
          const level = field(cycle) === '64' ? 'high' : 'normal';
          yield submissionOf(record, {
            type: 'PriorityOverride',
            member,
            cusip: field('cusip'),
            date,
            cycle,
            level,
            subAccount,
          });
        }
      } else {
        const field = INSTRUCTIONS.exemption.read(record);
        if (subAccount !== 'A' && subAccount !== 'S')
          throw badRecord(record, 'account', 'an exemption is for sub-account A or S');
        const level = field('level') === '1' ? 1 : 2;
        const quantity = field('whole') === 'Y' && record.text.slice(17, 26).trim() === '' ? 0 : field('quantity');
        count(`${account}8${level}`);
        count(`${account}9${level}`, quantity);
        if (subAccount === 'S') this.context.leftOut.add('ofAcats', `record ${record.number}`);
        else
          yield submissionOf(record, {
            type: 'Exemption',
            member,
            cusip: field('cusip'),
            date,
            level,
            quantity: field('whole') === 'Y' ? undefined : quantity,
          });
      }
    }
  }
}
