import type { Standing } from '../../../events/values.ts';

export interface Dated<Value> {
  readonly from?: string;
  readonly value: Value;
  readonly standing: Standing;
  readonly source: string;
}

const withStanding =
  (standing: Standing) =>
  <Value>(value: Value, source: string, from?: string): Dated<Value> => ({ from, value, standing, source });

export const filed = withStanding('F');
export const published = withStanding('P');
export const assumed = withStanding('A');
