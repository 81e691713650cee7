// Part of market.mjs: the most that sharing a replay by security could gain. Each half of the market is a log of its own,
// and both replay at once, with nothing to hand over or to add up.
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { command, median, number, timed } from './support.mjs';
import { cusips, SETTLEMENT_DATE } from './workload.mjs';

async function* linesAbout(file, kept) {
  let [column, text] = [undefined, ''];
  for await (const line of createInterface({ input: createReadStream(file) })) {
    const cells = line.split(',');
    if (column === undefined || kept.has(cells[column])) text += `${line}\n`;
    column ??= cells.indexOf('cusip');
    if (text.length < 1 << 20) continue;
    yield text;
    text = '';
  }
  yield text;
}

async function settledHalf(path, half) {
  const kept = new Set(cusips.filter((_, index) => index % 2 === half));
  const names = ['securities', 'closes', 'inventory', 'trades'];
  for (const name of names)
    await pipeline(linesAbout(path(`${name}.csv`), kept), createWriteStream(path(`half-${name}.csv`)));
  const log = path(`half-${half}.db`);
  await command(['submit', '--log', log, path('members.csv'), ...names.map((name) => path(`half-${name}.csv`))]);
  await command(['settle', SETTLEMENT_DATE, '--seed', 'bench', '--log', log]);
  return log;
}

function replayWithNoCache(log) {
  rmSync(`${log}.cache`, { force: true });
  return command(['replay', SETTLEMENT_DATE, '--from-start', '--log', log]);
}

export async function timeHalves(path, whole, runs) {
  const halves = [await settledHalf(path, 0), await settledHalf(path, 1)];
  const ratios = [];
  while (ratios.length < runs) {
    const together = await timed(() => Promise.all(halves.map(replayWithNoCache)));
    ratios.push(together.seconds / (await replayWithNoCache(whole)).seconds);
  }
  console.log(
    `The market's two halves, replayed at once, take ${number(median(ratios), 2)} times as long as the whole.\n`,
  );
}
