// Stores what this release writes, for every later one to open. `npm run fixtures` runs it, once, at a release.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { brotliCompressSync, constants, gunzipSync } from 'node:zlib';
import { addDays } from '../../events/dates.ts';
import { eventSchemas } from '../../events/vocabulary.ts';
import { createSigningKey } from '../../src/audit/attest.ts';
import { margin, Novate } from '../../src/index.ts';
import { FORMAT_VERSION } from '../../src/log/stores/store.ts';
import { REVISION } from '../../src/rules/rulebook/edition.ts';
import { Random } from '../../src/simulation/random.ts';
import { runHistory } from '../model/economics/history.ts';
import { historyOf } from '../model/simulation/history.ts';
import { designate, item, notice } from '../rules/scenes.ts';
import { caseLines } from '../support/cases.ts';
import { FIRST_EDITION, SECOND_EDITION_FIRST } from '../support/editions.ts';
import { ABC, CLOSE, close, collect, DAY, House, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import { releasedCases } from '../support/released.ts';

const FOLDER = `test/release/format-${FORMAT_VERSION}-revision-${REVISION}`;
if (existsSync(FOLDER)) throw new Error(`${FOLDER} stands for users' data, and is never made again`);

const [FRI, MON, TUE, WED, THU] = ['2021-01-22', '2021-01-25', '2021-01-26', '2021-01-27', '2021-01-28'];
const reason = 'a mistake';

/** Enough of each spelling to be stored packed. */
async function submitUuids(novate, trade) {
  const random = new Random('uuids');
  const hex = (digits) => Array.from({ length: digits }, () => random.integer(0, 15).toString(16)).join('');
  for (const dash of ['-', ''])
    for (const spell of ['toLowerCase', 'toUpperCase']) {
      const ids = Array.from({ length: 270 }, () => [8, 4, 4, 4, 12].map(hex).join(dash)[spell]());
      await new House(novate).given(ids.map((tradeId) => ({ ...trade, tradeId })));
    }
}

async function corrections(location) {
  const house = await House.open(location);
  await house.given(
    { type: 'ExchangeClosure', date: '2021-02-10' },
    { type: 'MemberAmendment', member: '0303', netCapital: '1000000' },
    { type: 'MemberRetirement', member: '0505' },
    { type: 'PremiumWaiver', date: MON },
    { type: 'RecapsDay', date: THU },
    { type: 'WarehouseDayWithdrawal', date: THU },
    { type: 'StockSplit', cusip: XYZ, effective: THU, newShares: 2, oldShares: 1 },
    { type: 'CorporateActionWithdrawal', cusip: XYZ, action: 'split' },
    { type: 'CashMerger', cusip: ABC, effective: WED, price: '12' },
    [close('2018-01-02', '9'), close(FRI, '10'), close(MON, '1000')],
    { type: 'ClosingPriceWithdrawal', cusip: XYZ, date: MON },
    [
      house.trade(MON, '0101', '0202', 100),
      house.trade(MON, '0303', '0202', 7),
      house.trade(MON, '0101', '0404', 3, { cusip: ABC }),
    ],
    [openDay(MON), NIGHT, notice('N', '0101', 100)],
    { type: 'BuyInWithdrawal', notice: 'N' },
    { type: 'CashAdjustment', payer: '0101', payee: '0202', amount: '5', reason },
    { type: 'PositionAdjustment', deliverer: '0101', receiver: '0404', cusip: XYZ, quantity: 10, reason },
    [DAY, CLOSE, { type: 'TradeReversal', tradeId: 'T2', tradeDate: MON }],
  );
  await submitUuids(house.novate, house.trade(TUE, '0303', '0404', 1));
  await house.novate.settle(WED, { seed: 'stored' });
  return house.novate;
}

async function defaultWithItems(location) {
  const house = await House.open(location);
  await house.given(
    [designate('0101'), designate('0202')],
    item('X', '0101', '0202', 100, '900.00'),
    item('Y', '0202', '0101', 100, '1000.00'),
    item('Z', '0303', '0101', 900, '9000.00', { settlementDate: TUE, excludeFromCns: false }),
    [...wholeDay(MON), openDay(TUE), { type: 'CeaseToAct', member: '0101' }],
  );
  await house.novate.settle('2021-02-02', { seed: 'stored' });
  return house.novate;
}

async function openings(location) {
  const house = await House.open(location);
  const position = (member, quantity) => ({
    type: 'OpeningPosition',
    member,
    cusip: XYZ,
    quantity,
    date: FRI,
    mark: '10',
    age: 3,
  });
  await house.given([position('0101', 100), position('0202', -100)], {
    type: 'OpeningItem',
    id: 'O1',
    cusip: XYZ,
    deliverer: '0101',
    receiver: '0202',
    quantity: 5,
    money: '50',
    settlementDate: FRI,
    source: 'ex-clearing',
    status: 'open',
  });
  await house.novate.settle(TUE, { seed: 'stored' });
  return house.novate;
}

const upgraded = (stored) => async (location) => {
  writeFileSync(location, stored);
  const novate = await Novate.open(location);
  const { firstDate } = await novate.upgrade();
  const { reference, memberships } = await novate.books();
  const [buyer, seller] = memberships.active();
  const cusip = reference.cusips.names.at(-1);
  await submitUuids(novate, { type: 'Trade', tradeDate: firstDate, cusip, buyer, seller, quantity: 1, price: '10' });
  await novate.settle(addDays(firstDate, 7), { seed: 'stored' });
  return novate;
};

const doing = (work) => async (location) => {
  const novate = await Novate.open(location);
  await work(novate);
  return novate;
};

const MAKERS = {
  corrections,
  'a default with items': defaultWithItems,
  'upgraded from format 1': upgraded(gunzipSync(readFileSync('test/release/format-1/log.db.gz'))),
  'upgraded from format 2': upgraded(releasedCases('format-2-revision-2').find(({ name }) => name === 'simulated').log),
  "a firm's": async (out) => {
    await margin(['examples/blotter.csv'], { prices: ['examples/closes.csv'], out });
    return Novate.open(out);
  },
  openings,
  ...Object.fromEntries(
    [
      ['meeting/reversal-keeps-dividend-after-upgrade', FIRST_EDITION],
      ['late-split-closeout', SECOND_EDITION_FIRST],
    ].map(([name, edition]) => [
      `revision ${edition.revision}, and then upgraded`,
      doing(async (novate) => {
        await novate.submit([edition, ...caseLines(name)]);
        await novate.settle((await novate.upgrade()).firstDate, { seed: 'stored' });
      }),
    ]),
  ),
  simulated: doing((novate) => novate.simulate({ days: 12, members: 6, trades: 40, seed: 'f' })),
  ...Object.fromEntries(
    [1, 3, 4].map((seed) => [
      `history ${seed}`,
      doing((novate) => novate.submit(historyOf(seed).map(({ submission }) => submission))),
    ]),
  ),
  ...Object.fromEntries(
    [2, 5, 1521].map((seed) => [
      `economics ${seed}`,
      doing(async (novate) => novate.submit((await runHistory(seed)).world.steps.flat())),
    ]),
  ),
  ...Object.fromEntries(
    ['reversal-of-cancelled-item', 'reversed-trade-stays-the-mark', 'late-split-stays-in-margin'].map((name) => [
      name,
      doing((novate) => novate.submit(caseLines(`meeting/${name}`))),
    ]),
  ),
  ...Object.fromEntries(
    ['acats-deliv', 'dividend-held', 'exit-move', 'late-split-closeout', 'merger-bo'].map((name) => [
      name,
      doing((novate) => novate.submit(caseLines(name))),
    ]),
  ),
};

const scratch = mkdtempSync(join(tmpdir(), 'novate-fixtures-'));
const key = join(scratch, 'key');
const publicKey = createSigningKey(key, 'fixtures.example');
const [cases, files] = [[], []];
const missing = new Set(eventSchemas.map(({ shape }) => shape.type.value));

for (const [name, make] of Object.entries(MAKERS)) {
  const [location, day, attestations] = ['db', 'novate', 'txt'].map((ending) => join(scratch, `${name}.${ending}`));
  const novate = await make(location);
  const { signed } = await novate.attest({ key, attestations });
  await novate.exportDay(signed.at(-1).date, day);
  const events = await collect(novate.events());
  await novate.close();
  for (const { type } of events) missing.delete(type);
  files.push(readFileSync(location), readFileSync(day));
  cases.push({
    ...{ name, publicKey, attestations: readFileSync(attestations, 'utf8'), events },
    seals: Object.fromEntries(signed.map(({ date, seal }) => [date, seal])),
    bytes: files.slice(-2).map(({ length }) => length),
  });
}
rmSync(scratch, { recursive: true });
if (missing.size > 0) throw new Error(`no log holds ${[...missing].join(', ')}`);

const packed = (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_LGWIN]: 24 } });
mkdirSync(FOLDER);
writeFileSync(`${FOLDER}/cases.json.br`, packed(JSON.stringify(cases)));
writeFileSync(`${FOLDER}/files.br`, packed(Buffer.concat(files)));
