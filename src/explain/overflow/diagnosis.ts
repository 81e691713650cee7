// Names the submission that keeps a day from going on. This is advice, so it is not recorded, and old logs get it too.

import { rowCount, submissionAt } from '../../../events/batching.ts';
import { concerns } from '../../../events/parties.ts';
import type { Submission, SubmissionInput } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { UsedIds } from '../../engine/duplicates/used-ids.ts';
import type { Fault, SubmitResult } from '../../engine/operations/summary.ts';
import { nameOf } from '../../engine/operations/summary.ts';
import { receiptOf, reversalKey } from '../../log/chain/receipt.ts';
import { booksAt } from '../../log/history.ts';
import type { Log } from '../../log/log.ts';
import { limitsOf } from '../../rules/limits.ts';
import { likeliestCause } from './causes.ts';

interface Located {
  readonly position: number;
  readonly submission: Submission;
}

/** The accepted submissions that name the security, or all that name none. */
async function* acceptedIn(log: Log, through: number, cusip: string | undefined): AsyncGenerator<Located> {
  for await (const commit of log.commits(log.first, through)) {
    if (cusip === undefined && commit[0].type.endsWith('Batch')) continue;
    const { position, event, skipped } = receiptOf(commit);
    const code = event.type === 'TradeBatch' ? event.rows.columns.cusip.names.indexOf(cusip ?? '') : 0;
    for (let row = 0; row < rowCount(event); row++) {
      if (skipped.has(row) || (event.type === 'TradeBatch' && event.rows.columns.cusip.codes[row] !== code)) continue;
      const submission = submissionAt(event, row);
      if (concerns(submission, { cusip })) yield { position, submission };
    }
  }
}

const GIVING_QUANTITY = ['Trade', 'Obligation', 'AcatsTransfer', 'PositionAdjustment'];
const quantityOf = ({ submission }: Located): number =>
  GIVING_QUANTITY.includes(submission.type) && 'quantity' in submission ? (submission.quantity ?? 0) : 0;

const byQuantity = (a: { quantity: number }, b: { quantity: number }): number => b.quantity - a.quantity;

/** An item is cancelled by its parties, a trade is reversed, and any other position is adjusted away. */
async function quantityFault(
  ids: UsedIds,
  books: Books,
  cusip: string,
): Promise<Partial<Located> & { corrections: SubmissionInput[] }> {
  const given: Located[] = [];
  for await (const located of acceptedIn(ids.log, books.position, cusip))
    if (quantityOf(located) > 0) given.push(located);
  const largest = given.sort((a, b) => quantityOf(b) - quantityOf(a)).slice(0, 1000);
  const reversals = await ids.placesOf(
    largest.map(({ submission }) => (submission.type === 'Trade' ? reversalKey(submission) : '')),
  );
  const standing = largest.filter((_, index) => !reversals[index]);

  const positions = books.accounts
    .positionsIn(cusip)
    .filter(({ subAccount }) => 'ARS'.includes(subAccount))
    .sort(byQuantity);
  const [long, short] = [positions.at(0), positions.at(-1)];
  const [item] = books.warehouse
    .itemsIn(cusip)
    .filter(({ status }) => status === 'open')
    .sort(byQuantity);
  const trade = standing.find(({ submission }) => submission.type === 'Trade');
  const [inItem, inPosition] = [item?.quantity ?? 0, long && short ? Math.min(long.quantity, -short.quantity) : 0];

  if (
    trade?.submission.type === 'Trade' &&
    2 * quantityOf(trade) >= Math.min(Math.max(inItem, inPosition), limitsOf(books).quantity)
  ) {
    const { tradeId, tradeDate } = trade.submission;
    return { ...trade, corrections: [{ type: 'TradeReversal', tradeId, tradeDate }] };
  }
  if (item && inItem >= inPosition) {
    const corrections = [item.deliverer, item.receiver].map(
      (member) => ({ type: 'WarehouseInstruction', member, obligation: item.id, instruction: 'cancel' }) as const,
    );
    return { ...standing.find(({ submission }) => submission.id === item.id), corrections };
  }
  if (!long || !short) return { ...standing.at(0), corrections: [] };
  const quantity = Math.min(inPosition, limitsOf(books).quantity);
  const reason = 'It was too large for the day to settle';
  return {
    ...standing.at(0),
    corrections: [
      { type: 'PositionAdjustment', deliverer: long.member, receiver: short.member, cusip, quantity, reason },
    ],
  };
}

/** `position` is that of the refused step. */
async function faultBehind(log: Log, position: number): Promise<Fault | undefined> {
  const [books, { event: step }] = [await booksAt(log, position - 1), await log.submissionAt(position)];
  const ids = new UsedIds(log, books.position);
  const cause = likeliestCause(books, step.type === 'OpenDay' ? step.date : undefined);
  if (!cause) return undefined;
  const { cusip, what, cameFrom } = cause;
  let fault: Partial<Located> & { corrections: SubmissionInput[] } = { corrections: cause.corrections ?? [] };
  if (cameFrom) {
    for await (const located of acceptedIn(ids.log, books.position, cusip))
      if (cameFrom(located.submission)) fault = { ...fault, ...located };
  } else if (cusip !== undefined) fault = await quantityFault(ids, books, cusip);

  const { submission, corrections } = fault;
  const source = submission
    ? `, from the ${[submission.type, nameOf(submission)].join(' ').trim()} at position ${fault.position}`
    : '';
  const remedy =
    corrections.length > 0
      ? corrections.map((each) => JSON.stringify(each)).join(' and ')
      : 'the true ClosingPrice of the day before';
  return {
    cusip,
    ...fault,
    advice: `At fault${cusip ? ` in ${cusip}` : ''} is ${what}${source}. To remove it, submit ${remedy}`,
  };
}

/** Adds the fault to each refusal of the result that stops a day. */
export async function diagnosed<Result extends SubmitResult>(log: Log, result: Result): Promise<Result> {
  const refusals = [];
  for (const refusal of result.refusals) {
    const stopsDay = refusal.code === 'amount-too-large' && ['OpenDay', 'RunCycle', 'CloseDay'].includes(refusal.type);
    const fault = stopsDay && (await faultBehind(log, refusal.position));
    refusals.push(fault ? { ...refusal, message: `${refusal.message}. ${fault.advice}`, fault } : refusal);
  }
  return { ...result, refusals };
}
