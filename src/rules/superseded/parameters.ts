// How the built-in editions of past revisions differ from today's.

const LACKED_THROUGH_1 = [
  'buyIn.priceFactor',
  'acats.settlesApart',
  'dividend.lateTradeDays',
  'dividend.daysKept',
  'warehouse.reclaimDays',
  ...`floor familyIssued differential.multiplier coverage.inForce backtesting.inForce history.days history.decay
    intraday.threshold creditLines loss.meanDays loss.eventDays loss.renewalDays`
    .split(/\s+/)
    .map((name) => `fund.${name}`),
];

const LACKED_THROUGH_2 = ['idNet.inForce', 'exemptions.levelTwo'];

export const isLackedBy = (revision: number, name: string): boolean =>
  (revision <= 1 && LACKED_THROUGH_1.includes(name)) || (revision <= 2 && LACKED_THROUGH_2.includes(name));

export const REPLACED_SINCE: Readonly<Record<number, Record<string, object | undefined> | undefined>> = {
  1: { 'fund.var.deviations': [{ value: '2.326348' }], 'fund.bonds.municipalThreshold': [{ value: 'BBB+' }] },
};
