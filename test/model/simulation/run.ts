import { isDeepStrictEqual } from 'node:util';
import { Novate } from '../../../src/index.ts';
import { foldTo } from '../../../src/log/history.ts';
import { collect } from '../../support/house.ts';
import { writtenAndRebuilt } from '../../support/rebuilt-index.ts';
import { brokenInvariants, unbalancedMoney } from './invariants.ts';
import { differences, engineState, moneyLines } from './states.ts';

const isClose = ({ submission, verdict }) => submission.type === 'CloseDay' && verdict === 'accepted';

function wrongVerdicts(batch, { refusals, repeated }) {
  const wrong = batch.flatMap(({ verdict, reason = '' }, place) => {
    const refusal = refusals.find(({ index }) => index === place);
    if ((verdict === 'refused') === (refusal !== undefined)) return [];
    return [
      `model:  ${verdict} ${reason}`,
      `engine: ${refusal ? `${refusal.code}, ${refusal.message}` : 'not refused'}`,
    ];
  });
  const repeats = batch.filter(({ verdict }) => verdict === 'repeated').length;
  return repeats === repeated ? wrong : [...wrong, `model:  ${repeats} repeated`, `engine: ${repeated} repeated`];
}

async function faultsAfter(novate, running, batch) {
  const last = batch.at(-1);
  const result = await novate.submit(batch.map(({ submission }) => submission));
  await foldTo(novate.log, running, await novate.position());
  // Rebuilding the books at every step would take most of the run, so only a close is read back from its snapshot.
  const books = isClose(last) ? await novate.books() : running;
  const faults = [
    ...wrongVerdicts(batch, result),
    ...brokenInvariants(books),
    ...differences(last.state, engineState(books)),
  ];
  if (!isClose(last)) return faults;
  return [...faults, ...differences(moneyLines(last.money), moneyLines((await novate.report('money')).rows))];
}

/** Hands a history to a new engine, `size()` submissions at a time, and throws at the first fault. Gives the events. */
export async function run(seed, steps, size) {
  const novate = await Novate.open(':memory:');
  const running = await novate.books();
  const fail = (where, faults) => {
    throw new Error([`seed ${seed}, ${where}`, ...faults, `Rerun it alone with NOVATE_SEED=${seed}.`].join('\n'));
  };
  try {
    for (let at = 0; at < steps.length; ) {
      const next = steps.slice(at, at + size());
      // A batch ends at a close, so that every day's money is compared.
      const batch = next.slice(0, next.findIndex(isClose) + 1 || next.length);
      const faults = await faultsAfter(novate, running, batch).catch((error) => [`the engine threw ${error.stack}`]);
      const handedIn = batch.map(({ submission }, place) => `step ${at + place}: ${JSON.stringify(submission)}`);
      if (faults.length > 0) fail(handedIn.join('\n'), faults);
      at += batch.length;
    }
    const events = await collect(novate.events());
    const unbalanced = unbalancedMoney(events);
    if (unbalanced.length > 0) fail('over all closes', unbalanced);
    const [written, rebuilt] = await writtenAndRebuilt(novate.log);
    if (!isDeepStrictEqual(written, rebuilt)) fail('at its end', ['the index differs from one rebuilt from the log']);
    return events;
  } finally {
    await novate.close();
  }
}
