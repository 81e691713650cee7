/** The outcomes, and the kinds of them, that the histories must bring about. Without these, agreement proves little. */
const each = (type, kinds) => kinds.split(', ').map((kind) => `${type} ${kind}`);

export const FEATURES = [
  'TradesNetted',
  'SubmissionRepeated',
  'BuyInLiabilityAssigned',
  'BuyInReduced',
  'BuyInExecuted',
  'BuyInLapsed',
  'OfferEnded',
  'OfferFrozen',
  'BuyInExited',
  'ObligationReclaimed',
  'PendingTradesAdjusted',
  'ObligationCompared',
  'ObligationDenied',
  'ObligationsAdjusted',
  'ObligationsSentToCns',
  ...each('TradesAccepted', 'in an open day, held, tradeForTrade, splits'),
  ...each('DayOpened', 'held'),
  ...each('ExemptionSet', 'alongside'),
  ...each('BuyInLiabilityAssigned', 'restated'),
  ...each('SharesDelivered', 'qualified'),
  ...each('SharesAllocated', 'a, b, c, d, e, to C, to E, to R, acats, indexReceipt'),
  ...each('SharesBorrowed', 'weighted, unweighted, under the bans'),
  ...each('BuyInNoticed', 'A, C, retransmittal'),
  ...each(
    'PositionsJournalled',
    'acats, buy-in, cusip-change, exit, long-free, offer, reorganization, split, stock-borrow',
  ),
  ...each('MoneyPosted', 'dividends, fees, cash in lieu, balance orders, recaps, acats, late trades'),
  ...each('ObligationsEntered', 'ex-clearing, cns-exit, acats, balance-order, special-trade, recaps'),
  ...each('ObligationInstructed', 'closed, cancelled'),
  ...each('ObligationDelivered', 'open, settled'),
  ...each('ObligationsReconfirmed', 'open, closed'),
  ...each('ObligationsPairedOff', 'open, closed, pass 1, pass 2, pass 3, pass 4, pass 5, pass 6'),
  ...each(
    'SubmissionRefused',
    'id-conflict, unknown-member, unknown-security, out-of-sequence, too-late, not-a-trading-day, insufficient-inventory, insufficient-long',
  ),
  ...each(
    'SubmissionRefused',
    'municipal-bond, under-voluntary-offer, cusip-changed, predates-split, price-out-of-range, nothing-to-reclaim, notice-not-expiring, exceeds-unfilled',
  ),
  ...each(
    'SubmissionRefused',
    'stock-borrow-ended, affiliated-issuer, bond-not-lendable, own-advisory, not-a-party, exceeds-remainder',
  ),
];

const borrowingEra = (date) =>
  date < '2008-03-28' ? 'weighted' : date < '2010-09-03' ? 'unweighted' : 'under the bans';

function kindsOf(type, data, date) {
  const ofRow = (row) => [
    row.group,
    row.source,
    row.status,
    `to ${row.subAccount}`,
    `pass ${row.pass}`,
    ...['qualified', 'acats', 'indexReceipt'].filter((field) => row[field]),
  ];
  return [
    data.code,
    data.reason?.split(', ').at(-1),
    ...['held', 'tradeForTrade', 'splits', 'alongside', 'restated'].filter((field) => data[field]),
    data.line,
    data.subAccount,
    data.retransmittal && 'retransmittal',
    data.joinedThrough && 'in an open day',
    type === 'SharesBorrowed' && borrowingEra(date),
    ...(data.rows ?? []).flatMap(ofRow),
  ].filter(Boolean);
}

/** Adds to `counts` how many of the events show each feature. */
export function countFeatures(counts, events) {
  let date = '';
  for (const { type, data } of events) {
    if (type === 'DayOpened') date = data.date;
    for (const feature of new Set([type, ...kindsOf(type, data, date).map((kind) => `${type} ${kind}`)])) {
      counts.set(feature, (counts.get(feature) ?? 0) + 1);
    }
  }
}
