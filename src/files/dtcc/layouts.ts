// The records of NSCC's files, as DTCC's member guides give them. No real file is public, so these have met none.
import { quoted } from '../unreadable.ts';
import { digits, pointed, RecordLayout, shaped, signed, text } from './fixed-width.ts';

const cusip = shaped(9, /^[0-9A-Z*@#]{9}$/, 'a CUSIP');
const currency = shaped(3, /^(USD| {3})$/, 'USD, as Novate settles only in US dollars', 'USD');
/** The member's four digits and the sub-account's letter. */
const account = shaped(5, /^\w{4}[ACDEGHRS]$/, 'an account such as 0123A');
const date = shaped(10, /^\d\d-\d\d-\d{4}$/, 'a date as MM-DD-CCYY');
const oneOf = (choices: string, always = '') =>
  shaped(1, new RegExp(`^[${choices}]$`), `one of ${quoted(choices)}`, always);
const clearingNumber = shaped(8, /^ *\w+ *$/, 'a clearing number');

// biome-ignore format: a layout reads better across
export const TRADE = new RecordLayout('trade record', {
  kind: oneOf('0124', '0'), priceMove: text(1, '0'), symbol: text(15), isin: shaped(12, /^[A-Z]{2}[0-9A-Z*@#]{9}[\d ]$/, 'an ISIN'),
  securityType: text(2), depository: text(2, 'DT'), quantity: digits(11), price: pointed(13, 6), market: text(3, '060'),
  tradeDate: shaped(8, /^\d{8}$/, 'a date as CCYYMMDD'), time: text(9, '000000000'), settlementType: text(1, '0'),
  settlementDate: shaped(8, /^\d{8}$/, 'a date as CCYYMMDD'), side: oneOf('123456B'),
  order: text(32), marketControlNumber: text(32), clientOrder: text(32), originalExecution: text(32), execution: text(32),
  member: clearingNumber, brokersAndBadge: text(24), contra: clearingNumber, contraBrokersAndBadge: text(24),
  submitter: text(1, '0'), customerAccount: text(32), accountType: text(1, '1'), stepInOrOut: text(1, '0'), oddLot: text(1, 'N'),
  netting: oneOf('0123456'), source: text(2), currency, capacity: text(1), principal: pointed(17, 2), netMoney: pointed(17, 2),
  section31: text(1), commission: pointed(9, 2), otherFees: pointed(7, 2), taxes: pointed(8, 2), accruedInterest: pointed(10, 2),
  liquidity: text(1), unused: text(1), result: digits(2), etfCollateral: pointed(17, 2), spare: text(33),
}, 427);

// biome-ignore format: a layout reads better across
export const SUMMARY = {
  header: new RecordLayout("summary's header", {
    type: text(2, 'HH'), title: text(46, 'SIAC-CNS-ACCOUNTING-SUMMARY-FOR-SETTLEMENT-OF-'), date, unused: text(37), account,
  }),
  security: new RecordLayout("summary's security record", {
    type: text(2, 'S1'), cusip, trades: signed(10), miscellaneous: signed(10), deliveries: signed(10), closing: signed(10),
    currency, price: digits(12), value: signed(17), unused: text(12), account,
  }),
  money1: new RecordLayout("summary's first money record", {
    type: text(2, 'M1'), currency, lastBalance: signed(17), lastSettlement: signed(17), trades: signed(17), dividends: signed(17),
    miscellaneous: signed(17), unused: text(5), account,
  }),
  money2: new RecordLayout("summary's second money record", {
    type: text(2, 'M2'), balance: signed(17), longValue: signed(17), shortValue: signed(17, '-'), netValue: signed(17),
    settlement: signed(17), unused: text(8), account,
  }),
  trailer: new RecordLayout("summary's trailer", {
    type: text(2, 'TT'), trades: signed(12), miscellaneous: signed(12), deliveries: signed(12), closing: signed(12), count: digits(6),
    unused: text(39), account,
  }),
};

// biome-ignore format: a layout reads better across
export const SETTLEMENT_ACTIVITY = {
  header: new RecordLayout("Settlement Activity's header", {
    type: text(1, 'H'), title: text(47, 'SIAC-CNS-SETTLEMENT-ACTIVITY-FOR-SETTLEMENT-OF-'), date, unused: text(17), account,
  }),
  detail: new RecordLayout("Settlement Activity's detail", {
    type: text(1, 'D'), cusip, zeros: digits(3), quantity: signed(10), currency, price: digits(12), value: signed(17), unused: text(20), account,
  }),
  trailer: new RecordLayout("Settlement Activity's trailer", {
    type: text(1, 'T'), quantity: signed(10), currency, value: signed(19), count: digits(7), unused: text(35), account,
  }),
};

/** A record of money that concerns no security has this for its CUSIP. That is our own convention [A]. */
export const NO_CUSIP = '000000000';

// biome-ignore format: a layout reads better across
export const MISCELLANEOUS_ACTIVITY = {
  header: new RecordLayout("Miscellaneous Activity's header", {
    type: text(1, 'H'), title: text(50, 'NSCC-CNS-MISCELLANEOUS-ACTIVITY-FOR-SETTLEMENT-OF-'), date, unused: text(14), account,
  }),
  detail: new RecordLayout("Miscellaneous Activity's detail", {
    type: text(1, 'D'), cusip: shaped(9, /^([0-9A-Z*@#]{9}| {9})$/, 'a CUSIP', NO_CUSIP), zeros: digits(3), received: signed(10), delivered: signed(10, '-'),
    currency, debit: signed(16), credit: signed(16, '-'), activity: text(2), contra: text(5), account,
  }),
  subtotal: new RecordLayout("Miscellaneous Activity's subtotal", {
    type: text(1, 'S'), unused: text(9), received: signed(10), delivered: signed(10, '-'), currency, debit: signed(17), credit: signed(17, '-'),
    spare: text(8), account,
  }),
  trailer: new RecordLayout("Miscellaneous Activity's trailer", { type: text(1, 'T'), unused: text(68), count: digits(6), account }),
};

/** The code of a journal that pays a dividend. */
export const DIVIDEND_JOURNAL = '73';

// biome-ignore format: a layout reads better across
export const INSTRUCTIONS = {
  exemption: new RecordLayout('exemption', {
    account, cusip, zeros: text(3), quantity: digits(9), level: oneOf('12'), whole: oneOf('Y0 '), unused: text(52),
  }, 27),
  priority: new RecordLayout('priority', {
    account, cusip, zeros: text(3), unused: text(8), one: text(1), night: shaped(2, /^6[48]$/, '64 or 68'), day: shaped(2, /^6[48]$/, '64 or 68'), spare: text(50),
  }, 30),
  trailer: new RecordLayout('trailer', {
    account, nines: text(12), total: digits(9), code: shaped(2, /^(8[124]|9[12])$/, '81, 82, 84, 91 or 92'), unused: text(52),
  }, 28),
};

// biome-ignore format: a layout reads better across
export const EQUITY_MASTER = new RecordLayout("equity master's record", {
  cusip, whenIssued: oneOf('01'), foreign: text(1), market: text(1), symbol: text(15), cns: oneOf('012'), unused: text(1), netting: text(1),
  description: text(35), blank: text(12), roundLot: text(1), status: oneOf('12'), spare: text(1),
}, 79);
