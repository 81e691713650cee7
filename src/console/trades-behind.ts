import { href } from './place.ts';
export const tradesBehind = (row: Readonly<Record<string, unknown>>, date: string | null): string =>
  href('trades', { member: String(row.member ?? ''), cusip: String(row.cusip), through: date ?? undefined });
