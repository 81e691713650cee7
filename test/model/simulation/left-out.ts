import { isOpen, lastCloseBefore, listed } from '../rules/books.ts';

const isBeingReplaced = (security) => security.conversions.some(({ newCusip }) => newCusip);

/** A conversion dated in the past may correct price history, which the rules do not describe and the model does not do. */
function correctsHistory(m, { type, effective }, security) {
  if (type !== 'StockSplit' && type !== 'CusipChange') return false;
  return effective < m.firstDay || (effective <= m.house.day?.date && security.positions.length === 0);
}

const hasNoClose = (m, security) => !lastCloseBefore(security, m.firstDay);
const isDatedAhead = (m, { tradeDate }) => (m.house.day ? tradeDate > m.house.day.date : tradeDate >= m.firstDay);
const isSuccessor = (m, cusip) =>
  listed(m.house).some(({ conversions }) => conversions.some(({ newCusip }) => newCusip === cusip));

/** Each steers round a case in `departures.test.ts`, so that the rest can be compared. Delete it with that case. */
const DEPARTURES = [
  // An ACATS transfer before the first day can be left without a mark.
  (m, { type }, security) =>
    type === 'AcatsTransfer' && !m.house.day && hasNoClose(m, security) && security.closes.size > 0,
  // A position taken between days gains a day of age from a CUSIP change.
  (m, { type }, security) => type === 'AcatsTransfer' && !isOpen(m.house) && isBeingReplaced(security),
  (m, { type }, security) =>
    type === 'CusipChange' && !isOpen(m.house) && security.positions.some((each) => !each.heldAtClose),
  // Positions are carried into a CUSIP that has been replaced.
  (m, { type, cusip }) => type === 'CusipChange' && isSuccessor(m, cusip),
  // A Special Trade does not become the mark.
  (m, { special }, security) => special && hasNoClose(m, security),
  // A trade in new shares keeps a later-recorded price in old shares from being converted.
  (m, trade, security) => isDatedAhead(m, trade) && hasNoClose(m, security),
  // A Special Trade made in the new shares is split again.
  (m, trade) => trade.special && isDatedAhead(m, trade),
];

export function isLeftOut(m, submission) {
  const security = m.house.securities.get(submission.cusip);
  return security !== undefined && [correctsHistory, ...DEPARTURES].some((applies) => applies(m, submission, security));
}
