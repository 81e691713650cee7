import { MICROS_PER_CENT, valueCents } from '../events/amounts.ts';
import { MAX_ROWS } from '../events/codec/codes.ts';
import { NO_MONEY, type TradeColumns } from '../events/trade-columns.ts';

/** A trade's contract money: its own, or else its value. */
export function contractCents({ columns }: TradeColumns, row: number, per: number): number {
  const given = columns.moneyCents === undefined ? NO_MONEY : columns.moneyCents[row];
  return given === NO_MONEY ? valueCents(columns.quantity[row], columns.priceMicros[row], per) : given;
}

// Fixed arrays: see ADR 3.
const QUANTITIES = new Float64Array(MAX_ROWS);
const PRICES = new Float64Array(MAX_ROWS);

/** No less than the batch's shares and cents, and its highest price. */
export function roughSizeOf({ length, columns }: TradeColumns): {
  quantity: number;
  cents: number;
  dearestMicros: number;
} {
  QUANTITIES.set(columns.quantity);
  PRICES.set(columns.priceMicros);
  let quantity = 0;
  let micros = 0;
  let dearestMicros = 0;
  for (let row = 0; row < length; row++) {
    quantity += QUANTITIES[row];
    micros += QUANTITIES[row] * PRICES[row];
    if (PRICES[row] > dearestMicros) dearestMicros = PRICES[row];
  }
  const given = columns.moneyCents?.reduce((total, each) => total + each + 1, 0) ?? 0;
  return { quantity, cents: micros / MICROS_PER_CENT + given, dearestMicros };
}
