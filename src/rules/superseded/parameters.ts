// How the built-in editions of past revisions differ from today's.

export const LACKED_BY: Readonly<Record<number, readonly string[] | undefined>> = {
  1: [
    'buyIn.priceFactor',
    'acats.settlesApart',
    'dividend.lateTradeDays',
    'dividend.daysKept',
    'warehouse.reclaimDays',
    ...`floor familyIssued differential.multiplier coverage.inForce backtesting.inForce history.days history.decay
      intraday.threshold creditLines loss.meanDays loss.eventDays loss.renewalDays`
      .split(/\s+/)
      .map((name) => `fund.${name}`),
  ],
};

export const REPLACED_SINCE: Readonly<Record<number, Record<string, object | undefined> | undefined>> = {
  1: { 'fund.var.deviations': [{ value: '2.326348' }], 'fund.bonds.municipalThreshold': [{ value: 'BBB+' }] },
};
