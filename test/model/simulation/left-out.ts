import { lastCloseBefore, listed } from '../rules/books.ts';
import { sameDates } from '../rules/corporate-actions.ts';

/** A conversion dated in the past may correct price history, which the rules do not describe and the model does not do. */
function correctsHistory(m, { type, effective }, security) {
  if (type !== 'StockSplit' && type !== 'CusipChange') return false;
  return effective < m.firstDay || (effective <= m.house.day?.date && security.positions.length === 0);
}

/** The engine gives such a position the first later close, which the rules do not describe either. */
const lacksAMark = (m, { type }, security) =>
  type === 'AcatsTransfer' && security.closes.size > 0 && !lastCloseBefore(security, m.firstDay);

const chainsChanges = (m, { type, cusip }) =>
  type === 'CusipChange' &&
  listed(m.house).some(({ conversions }) => conversions.some(({ newCusip }) => newCusip === cusip));

/** Revision 1 did not note which conversions passed an item by, so what becomes of it after an upgrade is a guess. */
const touchesOldFlag = (m, { obligation }) =>
  m.house.revision > 1 && m.house.items.some((item) => item.id === obligation && item.unadjusted && !item.missed);

/** The model knows no corrections: mistakes.test.ts holds them against the history without the mistake. */
const isCorrection = (m, submission, security) =>
  m.house.revision > 1 &&
  (submission.type === 'StockSplit'
    ? submission.effective <= m.house.day?.date
    : security.accrued.some((each) => sameDates(each, submission)));

/** With no close, such a trade's fraction is paid at the last trade of its batch, which the rules list as a known difference. */
const dependsOnItsBatch = (m, { type, tradeDate }, security) =>
  type === 'Trade' && security.lastSplit > tradeDate && !lastCloseBefore(security, m.house.day?.date ?? m.firstDay);

/** These have examples in test/rules/edges.test.ts instead. */
export function isLeftOut(m, submission) {
  const security = m.house.securities.get(submission.cusip);
  if (touchesOldFlag(m, submission)) return true;
  return (
    security !== undefined &&
    [correctsHistory, lacksAMark, chainsChanges, isCorrection, dependsOnItsBatch].some((applies) =>
      applies(m, submission, security),
    )
  );
}
