import { submissionsOf } from '../../events/batching.ts';
import { spoolFile } from '../../src/files/reader.ts';
import { withSource } from '../../src/files/source.ts';
import { Symbols } from '../../src/files/symbols.ts';

const SYMBOLS = {
  AAPL: ['037833100'],
  GME: ['36467W109'],
  TRUE: ['89785L107'],
  OPEN: ['683712103'],
  TWICE: ['90000A108', '90000B106'],
};

/** What the reader makes of some content: its events, its submissions with their lines, and its notes. */
export function read(content, options = {}) {
  const input = { name: 'input', content: [Buffer.from(content)] };
  return withSource(input, async (source) => {
    const { spool, notes, doubts } = await spoolFile(source, {
      symbols: async () =>
        new Symbols(Object.entries(SYMBOLS).flatMap(([symbol, cusips]) => cusips.map((cusip) => ({ cusip, symbol })))),
      ...options,
    });
    const events = [...spool.from(0)];
    spool.close();
    const lines = () => events.flatMap(({ event, placeOf }) => submissionsOf(event).map((_, row) => placeOf(row).line));
    return { events, notes, doubts, lines, submissions: () => events.flatMap(({ event }) => submissionsOf(event)) };
  });
}

export const submissionsIn = async (content, options) => (await read(content, options)).submissions();

export const runs = (numRuns) => ({
  seed: Number(process.env.NOVATE_SEED ?? 1),
  numRuns: numRuns * Number(process.env.NOVATE_FUZZ ?? 1),
});
