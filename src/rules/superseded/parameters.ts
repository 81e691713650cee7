// How the built-in editions of past revisions differ from today's.

export const LACKED_BY: Readonly<Record<number, readonly string[] | undefined>> = {
  1: [
    'buyIn.priceFactor',
    'acats.settlesApart',
    'dividend.lateTradeDays',
    'dividend.daysKept',
    'warehouse.reclaimDays',
  ],
};

export const REPLACED_SINCE: Readonly<Record<number, Record<string, object | undefined> | undefined>> = {
  1: {},
};
