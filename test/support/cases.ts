import { readFileSync } from 'node:fs';
import { Novate } from '../../src/index.ts';
import { House } from './house.ts';

export const CUSIP = '990000101';

export const caseLines = (name) =>
  readFileSync(`test/cases/${name}.jsonl`, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** A house in memory that has taken the files of test/cases, and anything else given, with no refusal. */
export async function houseOf(...parts) {
  const house = new House(await Novate.open(':memory:'));
  for (const part of parts) await house.given(typeof part === 'string' ? caseLines(part) : part);
  return house;
}
