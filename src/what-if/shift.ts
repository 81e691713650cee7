// Hands in recorded submissions some days later or earlier, at the same point of the day.

import { cutToNewShares, together } from '../../events/amounts.ts';
import { rowCount, submissionAt } from '../../events/batching.ts';
import { addDays, compareText } from '../../events/dates.ts';
import { isOutcome, type Submission } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { convertedSince, currentCusip, cusipBefore } from '../rules/corporate-actions/lineage.ts';
import { unknownNames, unknownSecurity } from '../rules/refusal.ts';
import type { Alteration } from './alteration.ts';
import type { ChangeOf } from './scenario.ts';
import { isOmitted } from './simple-changes.ts';
import { recordThrough, type Span } from './span.ts';

/** A day's steps in order. A day cycle's place rises with each that has run. */
const STEP = { open: 0, night: 1, day: 2, close: Number.POSITIVE_INFINITY };

/** Far enough for a close-out that runs past the scenario. */
const SPARE_DAYS = 20;

/** Shares that are moved on another day are moved in that day's shares. A day's conversions happen as it opens. */
function movedTo(later: Books, submission: Submission, step: number, from: string, to: string): Submission {
  if (submission.type !== 'DepositoryMovement' || unknownSecurity(later, submission.cusip)) return submission;
  const [was, is] = [from, to].map((date) => (step === STEP.open ? date : addDays(date, 1)));
  const [then, now] = [was, is].map((date) => convertedSince(later, cusipBefore(later, submission.cusip, date), date));
  const quantity = cutToNewShares(
    submission.quantity,
    together([then, { newShares: now.oldShares, oldShares: now.newShares }]),
  );
  return { ...submission, quantity: quantity || submission.quantity };
}

export async function shift(log: Log, span: Span, { type, days, member }: ChangeOf<'shift'>): Promise<Alteration> {
  const through = await recordThrough(log, addDays(span.through, 2 * Math.abs(days) + SPARE_DAYS));
  const later = await booksAt(log, through);
  const calendar = calendarOf(span.opening);
  const isMeant = (submission: Submission): boolean => isOmitted({ change: 'omit', type, member }, submission);
  const phase = span.opening.day.open?.phase;
  const firstStep = phase === undefined ? STEP.open : phase === 'opened' ? STEP.night : STEP.day;

  const waiting: { date: string; step: number; submission: Submission }[] = [];
  let [date, step] = [span.firstDate, firstStep];
  for await (const { event } of log.events(span.start, through, [
    type,
    `${type}Batch`,
    'DayOpened',
    'CycleCompleted',
    'DayClosed',
  ])) {
    if (event.type === 'DayClosed') [date, step] = [calendar.settlementDay(event.date, 1) ?? event.date, STEP.open];
    else if (isOutcome(event)) step++;
    else {
      const due = calendar.settlementDay(date, days) ?? date;
      for (let row = 0; row < rowCount(event); row++) {
        const submission = submissionAt(event, row);
        if (isMeant(submission))
          waiting.push({ date: due, step, submission: movedTo(later, submission, step, date, due) });
      }
    }
  }
  waiting.sort((a, b) => compareText(a.date, b.date));

  let dayCycles = 0;
  let heldBack: Submission[] = [];
  return {
    types: [type],
    rewrite: (submission) => (isMeant(submission) ? undefined : submission),
    submissionsAt({ before, date: today }, books) {
      dayCycles = before === 'day' ? dayCycles + 1 : 0;
      const now = before === 'start' ? -1 : STEP[before] + Math.max(0, dayCycles - 1);
      const next = waiting.findIndex((each) => each.date > today || (each.date === today && each.step > now));
      const due = [
        ...heldBack,
        ...waiting.splice(0, next < 0 ? waiting.length : next).map(({ submission }) => submission),
      ];
      heldBack = [];
      for (const [index, each] of due.entries()) {
        if (each.type === 'DepositoryMovement' && !unknownSecurity(books, each.cusip))
          due[index] = { ...each, cusip: currentCusip(books, each.cusip) };
      }
      const moved = new Map<string, number>();
      // A withdrawal waits for its shares. Refused, it would leave them in inventory for good.
      return due.filter((each) => {
        if (each.type !== 'DepositoryMovement' || unknownNames(books, each)) return true;
        const quantity = (moved.get(each.cusip + each.member) ?? 0) + each.quantity;
        const isThere = books.inventory.free(each.cusip, each.member) + quantity >= 0;
        if (isThere) moved.set(each.cusip + each.member, quantity);
        else heldBack.push(each);
        return isThere;
      });
    },
    hint: 'only submissions after the branch point can be shifted',
  };
}
