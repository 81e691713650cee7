// The headers and the words of brokers' exports.
import { headersOf, squeezed } from '../fields.ts';
import { BadValue, quoted } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';
import { textOf } from '../values/cell.ts';

const words = (text: string): string[] => text.split(' ');

/** Each in order of preference. */
const HEADERS = {
  tradeDate: words(
    'tradedate tradedt td transactiondate executiondate execdate filldate tradedatetime transacttime date datetime activitydate rundate exectime executiontime filltime timestamp time',
  ),
  asOf: words('asofdate asof positiondate businessdate reportdate'),
  settlementDate: words('settlementdate settledate settledt settlementdt settle sd settledatetarget valuedate'),
  cusip: [...headersOf('cusip'), 'securityid'],
  symbol: [...headersOf('symbol'), ...words('security sym instrument stock securitysymbol')],
  description: words('description securitydescription securityname name'),
  class: words('assetclass assetcategory assettype securitytype sectype class'),
  side: words(
    'side bs buysell buyorsell longshort ls action transactiontype transcode tradetype transaction direction type',
  ),
  quantity: words(
    'filledqty filledquantity fillqty fillquantity execqty executedqty executedquantity lastqty lastshares filled quantity qty qtyquantity shares size units position netposition netquantity netqty unsettledquantity unsettledposition netshares',
  ),
  price: words(
    'fillprice filledprice avgfillprice averagefillprice execprice executionprice tradeprice tprice lastpx price px avgprice averageprice avgpx priceusd unitprice mark markprice marketprice lastprice last close closingprice',
  ),
  money: ['money'],
  amount: words('principal principalamount amount grossamount netamount proceeds marketvalue'),
  maturity: headersOf('maturity'),
  rating: headersOf('rating'),
  detail: words('levelofdetail datadiscriminator'),
  tradeId: words('tradeid execid executionid fillid'),
  member: headersOf('member'),
  subAccount: ['subaccount'],
  age: words('age daysopen daysfailing'),
};

export type FirmColumns = Record<keyof typeof HEADERS, number>;

export const FIRM_HEADERS = Object.values(HEADERS).flat();

/** -1 for those that the table lacks. */
export function firmColumns(keys: readonly string[]): FirmColumns {
  const of = (name: keyof typeof HEADERS): number =>
    HEADERS[name].map((key) => keys.indexOf(key)).find((column) => column >= 0) ?? -1;
  return {
    ...{
      tradeDate: of('tradeDate'),
      asOf: of('asOf'),
      settlementDate: of('settlementDate'),
      cusip: of('cusip'),
      symbol: of('symbol'),
    },
    ...{
      description: of('description'),
      class: of('class'),
      side: of('side'),
      quantity: of('quantity'),
      price: of('price'),
    },
    ...{
      money: of('money'),
      amount: of('amount'),
      maturity: of('maturity'),
      rating: of('rating'),
      detail: of('detail'),
      tradeId: of('tradeId'),
      member: of('member'),
      subAccount: of('subAccount'),
      age: of('age'),
    },
  };
}

/** FIX's codes are among them. */
const BUYS =
  /^(you)?(b|by|buy|bot|bought|purchase|purchased|l|long|cover|covered|bc|btc|bto|cvr|1|3)(to)?(cover|open|close|long|minus|short)?$/;
const SELLS =
  /^(you)?(s|sl|sell|sld|sold|sale|sh|short|ss|sse|ssx|sshort|shortsell|shortsale|stc|sto|2|4|5|6)(to)?(short|long|open|close|plus)?(exempt)?$/;
const NO_TRADES = /dividend|reinvest|^div$|^cdiv$|interest|fee$|^tax|journal|deposit|withdrawal|wire|^ach$|transfer/;

/** Fidelity goes on to describe the security. */
const sideIn = (cell: Cell): string => squeezed(textOf(cell)).replace(/^(you(bought|sold)).*/, '$1');

export const isSide = (cell: Cell): boolean => [BUYS, SELLS].some((words) => words.test(sideIn(cell)));

/** 1 for a purchase, -1 for a sale, and 0 for a row of cash that is no trade. */
export function signOf(cell: Cell, header: string): number {
  const word = sideIn(cell);
  if (BUYS.test(word)) return 1;
  if (SELLS.test(word)) return -1;
  if (NO_TRADES.test(word)) return 0;
  throw new BadValue(
    `expected a side such as Buy, Sell, BOT, SLD or Sell Short, but found ${quoted(textOf(cell))}`,
    header,
  );
}

/** NSCC clears none of these. An option's symbol has its expiry and its strike. */
export const isNotCleared = (kind: Cell, symbol: Cell): boolean =>
  /option|^(opt|fop|fut|futures?|forex|fx|cash\w*|moneymarket\w*|cfds?|crypto\w*)$/.test(squeezed(textOf(kind))) ||
  /\d{6} ?[CP]\d|\d\d\/\d\d\/\d{2,4} [\d.]+ [CP]|^Cash &|^Account Total/.test(textOf(symbol));
