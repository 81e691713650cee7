import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { createSigningKey, readKey } from '../../src/audit/attest.ts';
import { textOf } from '../../src/audit/attestations.ts';
import { margin, Novate } from '../../src/index.ts';
import { Tokens } from '../../src/server/tokens.ts';
import { command } from '../support/command.ts';
import { collect } from '../support/house.ts';
import { scratch, until } from '../support/places.ts';
import { servers } from '../support/server.ts';
import { BROWSER_FLAGS, browserPath, describeInBrowser } from './browser.ts';
import { card, chart, column, legend, painted, search, settled } from './page.ts';

const { path } = scratch();
const serve = servers();
const [key, attestations] = [path('house.key'), path('seals.txt')];
const [DATE, STOCK, FAILING] = ['2014-02-05', '990000101', '990005100'];
const [RED, SHADE] = ['#b3261e', '#fbe3b8'];
const HOSTILE = '<img src=x onerror=alert(1)>';
const [REPLACED, SUCCESSOR] = ['990004103', '990004202'];
const whole = (count) => count.toLocaleString('en-US');
const withCommas = (amount) => Number(amount).toLocaleString('en-US', { minimumFractionDigits: 2 });

describeInBrowser('the console', () => {
  const tokens = {};
  const complaints = [];
  let log;
  let house;
  let server;
  let browser;
  let window;
  const cli = async (...args) => (await command([...args, '--log', log, '--format', 'json'])).json();
  const rows = async (name, options) => (await house.report(name, options)).rows;

  beforeAll(async () => {
    log = path();
    house = await Novate.open(log);
    await house.simulate();
    // The market of `npm start`, and then a crash, a default, and a count that puts one security on the list.
    await house.submit([
      { type: 'Member', member: '0999', name: HOSTILE },
      { type: 'SharesOutstanding', cusip: FAILING, date: '2014-02-03', quantity: 8_000_000 },
      { type: 'ClosingPrice', cusip: STOCK, date: '2014-02-14', price: '60' },
      { type: 'CeaseToAct', member: '0101' },
      { type: 'SecurityAmendment', cusip: REPLACED, description: 'Gone\u202eInc' },
    ]);
    await house.settle('2014-02-20', { seed: 'console' });
    createSigningKey(key, 'house');
    const store = new Tokens(`${log}.tokens`);
    for (const role of ['operator', 'regulator', 'analyst']) tokens[role] = store.create({ name: role, role });
    tokens.member = store.create({ name: 'firm', role: 'member', member: '0102' });
    [server, browser] = await Promise.all([
      serve(log, '--sign-key', key, '--attestations', attestations),
      chromium.launch({ executablePath: browserPath, args: BROWSER_FLAGS }),
    ]);
    // A window takes seconds to open, so a blank tab keeps one. Each tab has its own storage, and signs in for itself.
    window = await browser.newContext();
    await window.newPage();
  });
  afterAll(() => Promise.all([browser?.close(), house?.close()]));
  afterEach(async () => {
    await Promise.all(
      window
        .pages()
        .slice(1)
        .map((page) => page.close()),
    );
    expect(complaints.splice(0)).toEqual([]);
  });

  async function signedIn(role, place = '') {
    const page = await window.newPage();
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => /Content Security/.test(message.text()) && complaints.push(message.text()));
    page.on('request', (request) => !request.url().includes(server.url) && complaints.push(request.url()));
    // A page must not ask for what its role is refused.
    page.on('response', (response) => response.status() === 403 && complaints.push(response.url()));
    await page.goto(`${server.url}/${place}`);
    await page.getByLabel('Token').fill(tokens[role]);
    await page.keyboard.press('Enter');
    await page.getByText(`(${role})`).waitFor();
    return page;
  }

  async function downloaded(page, button) {
    const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
    const file = path(download.suggestedFilename());
    await download.saveAs(file);
    return file;
  }

  test("a firm's path: drop in its files, try a trade, and reconcile", async () => {
    const page = await signedIn('member', '#/firm');
    await page.getByLabel('Blotter or positions').setInputFiles('examples/blotter.csv');
    await page.getByLabel('Closing prices').setInputFiles('examples/closes.csv');
    await page.getByLabel('Quantity', { exact: true }).fill('400000');
    await page.getByLabel('Symbol or CUSIP', { exact: true }).fill('EXD');
    await page.getByRole('button', { name: 'Work out the margin' }).click();
    const { required, whatIf } = await margin(['examples/blotter.csv'], {
      prices: ['examples/closes.csv'],
      add: ['examples/block.csv'],
    });
    expect((await column(page, 'before-and-after', 'Before')).at(-1)).toBe(withCommas(required));
    expect((await column(page, 'before-and-after', 'After')).at(-1)).toBe(withCommas(whatIf.required));

    const summaries = await collect(
      house.dtccRecords('accounting-summary', { member: '0102', from: '2014-02-04', through: DATE }),
    );
    await page.getByRole('button', { name: 'Reconciliation' }).click();
    await page
      .getByLabel("NSCC's statements")
      .setInputFiles({ name: 'summaries', mimeType: 'text/plain', buffer: Buffer.from(summaries.join('\n')) });
    await page.getByRole('button', { name: 'Reconcile', exact: true }).click();
    expect((await column(page, 'breaks', 'Likely cause'))[0]).toContain('a missing trade');
  });

  test("an auditor's path: pick a day, step through it, replay it, take its file, and ask why", async () => {
    const page = await signedIn('regulator');
    const days = await rows('days');
    expect(await column(page, 'days', 'Fail value')).toEqual(days.map(({ failValue }) => withCommas(failValue)));
    expect([await page.locator('canvas').count(), await page.getByRole('note').innerText()]).toEqual([
      4,
      expect.stringContaining('Simulated data'),
    ]);

    await page.getByRole('link', { name: DATE }).click();
    await page.getByRole('button', { name: 'Money', exact: true }).click();
    for (const { step, position } of await rows('steps', { date: DATE })) {
      await page.getByRole('button', { name: new RegExp(`^${step}( cycle)?$`, 'i') }).click();
      await page.waitForURL(new RegExp(`at=${position}`));
      expect(await column(page, 'money', 'Total')).toEqual(
        (await rows('money', { at: position })).map(({ total }) => withCommas(total)),
      );
    }

    const { seal } = days.find(({ date }) => date === DATE);
    await page.getByRole('button', { name: 'Replay this day' }).click();
    expect(await page.getByRole('status').filter({ hasText: 'Verified' }).innerText()).toContain(seal);
    const file = await downloaded(page, page.getByRole('button', { name: "Download the day's file" }));
    expect((await command(['replay', DATE, '--log', file, '--seal', seal])).status).toBe(0);

    await page.getByRole('link', { name: 'Securities' }).click();
    await page.getByLabel('Symbol, CUSIP or name').fill('simb');
    await page.keyboard.press('Enter');
    await page.waitForURL(/search=simb/);
    const [cusip] = await column(page, 'securities', 'CUSIP');
    await page.getByRole('link', { name: cusip }).click();
    await page.getByRole('option', { name: DATE }).waitFor({ state: 'attached' });
    await page.getByRole('combobox').selectOption(DATE);
    const [night] = (await house.explainAllocation({ date: DATE, cusip })).cycles;
    await page.getByText(night.summary).waitFor();
    const { member, subAccount } = night.queue[night.ranOutAt - 1];
    await page
      .getByRole('button', { name: `${member} ${subAccount}` })
      .first()
      .click();
    expect(await page.locator('.answer').innerText()).toBe(
      (await house.explainAllocation({ date: DATE, cusip, member })).answer,
    );
    expect(await page.getByText('The shares ran out here').count()).toBeGreaterThan(0);
  });

  test("an analyst's path: build a scenario, run it, see who bears the loss, and save and load it", async () => {
    const page = await signedIn('analyst', '#/what-if');
    await page.getByLabel('From').fill('2014-02-10');
    await page.getByLabel('Through').fill('2014-02-12');
    await page.getByRole('button', { name: '+ Shock prices' }).click();
    await page.getByRole('textbox', { name: 'Percent' }).fill('-50');
    await page.getByLabel('CUSIP').fill(STOCK);
    await page.getByRole('button', { name: '+ A member defaults' }).click();
    await page.getByRole('textbox', { name: 'Member' }).fill('0101');
    await page.getByRole('button', { name: 'Run' }).click();

    const shown = await column(page, 'comparison', 'What-if');
    const saved = await downloaded(page, page.getByRole('button', { name: 'Save as JSON' }));
    const { days, defaults } = await cli('what-if', saved);
    expect(shown.slice(0, 3)).toEqual(days.map(({ failValue }) => withCommas(failValue.whatIf)));
    expect(await page.locator('.bars .figure').allInnerTexts()).toEqual(
      [defaults[0].loss, ...Object.values(defaults[0].borneBy)].map(withCommas),
    );
    expect(await page.getByRole('note').last().innerText()).toContain('Hypothetical data');

    const shared = await signedIn('operator', new URL(page.url()).hash);
    expect(await column(shared, 'comparison', 'What-if')).toEqual(shown);
    await shared.getByLabel('Load JSON').setInputFiles('examples/lend-everything.json');
    await shared.getByRole('group', { name: 'Lend inventory' }).waitFor();
    await shared.getByRole('textbox', { name: 'Percent' }).fill('250');
    await shared.getByRole('button', { name: 'Run' }).click();
    expect(await shared.getByRole('alert').innerText()).toContain('up to 100');
  });

  test('a table sorts and pages on the server, by keyboard, and exports all its rows', async () => {
    const page = await signedIn('regulator', `#/day?date=${DATE}`);
    const positions = await rows('positions', { date: DATE });
    const values = positions.map(({ value }) => Number(value)).sort((a, b) => a - b);
    await page.locator('[data-table=positions]').getByRole('button', { name: 'Value' }).press('Enter');
    await page.waitForURL(/positions.sort=value/);
    await page.getByRole('button', { name: 'Next' }).press('Enter');
    await page.waitForURL(/offset=20/);
    expect(await column(page, 'positions', 'Value')).toEqual(values.slice(20, 40).map(withCommas));
    const csv = readFileSync(await downloaded(page, page.getByRole('button', { name: 'CSV' }).last()), 'utf8');
    expect(
      csv
        .trimEnd()
        .split('\n')
        .slice(1)
        .map((line) => Number(line.split(',')[7])),
    ).toEqual(values);
  });

  test("a member sees its own margin and items, and users' text stays text", async () => {
    const page = await signedIn('member', `#/member?date=${DATE}`);
    const [{ required }] = await rows('clearing-fund', { date: DATE, member: '0102' });
    await page.locator('.bars').getByText(withCommas(required), { exact: true }).waitFor();
    expect(await page.getByRole('link', { name: 'What-if' }).count()).toBe(0);
    await page.getByRole('link', { name: 'Warehouse' }).click();
    const [id] = await column(page, 'obligations', 'ID');
    expect(new Set(await page.getByRole('link', { name: /^01\d\d$/ }).allInnerTexts())).toEqual(new Set(['0102']));
    await page.getByRole('link', { name: id }).click();
    expect(await column(page, 'history', 'What')).toEqual(
      (await cli('explain', 'obligation', id)).history.map(({ what }) => what),
    );

    const regulator = await signedIn('regulator', '#/member');
    expect([await column(regulator, 'members', 'Name'), await regulator.locator('img').count()]).toEqual([
      expect.arrayContaining([HOSTILE]),
      0,
    ]);
  });

  test('margin is drawn by component against the deposit, and the legend follows the chosen day', async () => {
    const page = await signedIn('regulator', `#/risk?date=${DATE}`);
    await page.locator('[data-table=clearing-fund]').getByRole('link', { name: '0102' }).click();
    for (const date of [DATE, '2014-02-12']) {
      await page.getByLabel('Day').selectOption(date);
      const [fund] = await rows('clearing-fund', { date, member: '0102' });
      expect(await legend(page, 'Margin of 0102', date)).toMatchObject({
        'Value at risk': withCommas(fund.valueAtRisk),
        Fails: withCommas(fund.fails),
        Required: withCommas(fund.required),
        Deposit: withCommas(fund.deposit),
      });
    }
    await chart(page, 'Margin of 0102')
      .locator('.u-over')
      .click({ position: { x: 5, y: 5 } });
    await page.waitForURL(/date=2014-02-03/);
    expect(await page.getByRole('button', { name: /Backtest|Stress/ }).count()).toBe(0);
  });

  test('the backtest marks the days on which the loss exceeded the margin', async () => {
    const page = await signedIn('analyst', '#/risk?tab=backtest&member=0106&date=2014-02-11');
    const [{ daily }] = (await house.backtest({ member: '0106' })).members;
    const { loss, margin } = daily.find(({ date }) => date === '2014-02-11');
    expect(await legend(page, 'Loss of 0106', '2014-02-11')).toMatchObject({
      Loss: withCommas(loss),
      Margin: withCommas(margin),
    });
    const dates = daily.map(({ date }) => date);
    expect(await painted(page, 'Loss of 0106', dates, RED)).toEqual(['2014-02-11']);

    await page.getByLabel('Day').selectOption('2014-02-19');
    expect(await legend(page, 'Loss of 0106', '2014-02-19')).toMatchObject({ Loss: '–', Margin: '–' });
  });

  test('stress gives Cover 1 and 2 and where they break, beside liquidity and a real default', async () => {
    const page = await signedIn('analyst', `#/risk?tab=stress&date=${DATE}`);
    await page.getByLabel('Move prices by').fill('-40');
    await page.keyboard.press('Enter');
    await card(page, 'Cover 1').getByText('all prices -40%').waitFor();
    const shocks = [{ name: 'fall', moves: [{ percent: '-40' }] }];
    const { coverOne, coverTwo, reverse } = await house.stress({ date: DATE, shocks, reverse: true });
    for (const [title, { uncovered, resources, covered }] of [
      ['Cover 1', coverOne],
      ['Cover 2', coverTwo],
    ]) {
      expect(await card(page, title).locator('strong, .figure').allInnerTexts()).toEqual([
        covered ? 'Covered.' : 'Not covered.',
        withCommas(uncovered),
        withCommas(resources),
      ]);
    }
    expect(await column(page, 'reverse-stress', 'Breaks at')).toEqual(
      [reverse[0].one, reverse[0].two].map(({ percent }) => `${percent}%`),
    );

    await page.getByRole('button', { name: 'Liquidity' }).click();
    expect(await page.locator('.answer').innerText()).toContain(
      (await house.report('liquidity', { date: DATE })).headline,
    );

    await page.getByRole('button', { name: 'Defaults' }).click();
    await page.getByText(`No member has defaulted by ${DATE}`).waitFor();
    await page.getByLabel('Day').selectOption('');
    const [{ loss, ownDeposit, house: contribution, otherMembers }] = await rows('defaults');
    const shares = await column(page, 'shares-0101', 'Member');
    expect([shares[0], await page.locator('.bars .figure').allInnerTexts()]).toEqual([
      '0102',
      [loss, ownDeposit, contribution, otherMembers].map(withCommas),
    ]);
  });

  test("the threshold list leads to a security's fails, with its level and its listed days", async () => {
    const page = await signedIn('regulator', '#/fails?date=2014-02-12');
    expect(await column(page, 'threshold', 'CUSIP')).toEqual([FAILING]);
    const aged = await rows('aged-fails', { date: '2014-02-12' });
    const ages = aged.map(({ age }) => age).sort((a, b) => b - a);
    expect(await column(page, 'aged-fails', 'Age')).toEqual(ages.slice(0, 20).map(String));

    await page.locator('[data-table=threshold]').getByRole('link', { name: FAILING }).click();
    const history = await rows('fail-history', { cusip: FAILING });
    await chart(page, 'Fails at the close').getByText('Level').waitFor();
    await chart(page, 'Fails at the close').getByText('Threshold list').waitFor();
    expect(await legend(page, 'Fails at the close', '2014-02-12')).toEqual({
      Day: '2014-02-12',
      Shares: whole(history.find(({ date }) => date === '2014-02-12').quantity),
      Level: '40,000',
      'Threshold list': 'listed',
    });
    const dates = history.map(({ date }) => date);
    const { since } = (await rows('threshold')).find(({ cusip }) => cusip === FAILING);
    // The chosen day has a tint of its own over the shade.
    expect(await painted(page, 'Fails at the close', dates, SHADE)).toEqual(
      dates.filter((date) => date >= since && date !== '2014-02-12'),
    );
  });

  test('one click on a position gives the trades that fell due since it took its side', async () => {
    const { member, cusip } = (await rows('positions', { date: DATE })).find(
      ({ subAccount, age }) => subAccount === 'A' && age === 2,
    );
    const page = await signedIn('regulator', `#/member?member=${member}&date=${DATE}`);
    const position = page.locator('[data-table=positions] tr', { hasText: cusip }).first();
    await position.getByRole('link', { name: 'Trades' }).click();
    const trades = await rows('trades', { member, cusip, from: '2014-02-04', through: DATE });
    expect(trades.length).toBeGreaterThan(0);
    expect(await column(page, 'trades', 'Trade ID')).toEqual(trades.slice(0, 20).map(({ tradeId }) => tradeId));
    await page.goBack();
    await position.waitFor();
  });

  test('one box finds a symbol, a member, a trade and a control number', async () => {
    const page = await signedIn('regulator');
    const [{ tradeId }] = await rows('trades', { date: DATE });
    const { id } = (await rows('obligations')).find((item) => item.id.startsWith('OW-'));
    for (const [text, title] of [
      ['simb', /^SIMB 990001109/],
      ['0103', /^Member 0103/],
      [tradeId, `Trade ${tradeId}`],
      [id, `Item ${id}`],
    ]) {
      await search(page, text);
      await page.getByRole('heading', { name: title }).waitFor();
    }
    await search(page, 'img src');
    expect(await column(page, 'members', 'Name')).toEqual([HOSTILE]);
    await search(page, '<b>none</b>');
    await page.getByText('No symbol, CUSIP, member, trade ID or control number matches').waitFor();
    expect(await page.getByRole('heading').innerText()).toContain('<b>none</b>');
  });

  test('an empty chart takes no room', async () => {
    await house.submit([{ type: 'Security', cusip: '90000A108', symbol: 'IDLE' }]);
    const page = await signedIn('regulator', '#/security?cusip=90000A108');
    await page.getByRole('heading', { name: 'IDLE' }).waitFor();
    await settled(page);
    expect(await page.getByRole('heading', { name: /Fails at the close|Mark/ }).count()).toBe(0);
  });

  test('every ready-made what-if runs on the open log, and a sweep is drawn', async () => {
    const page = await signedIn('analyst', '#/what-if');
    const offered = page.getByRole('navigation', { name: 'Ready-made what-ifs' }).getByRole('link');
    await offered.first().waitFor();
    expect(await offered.count()).toBe(6);
    for (const link of await offered.filter({ hasNotText: 'How far' }).all()) {
      await link.click();
      await link.and(page.locator('[aria-current]')).waitFor();
      expect(await column(page, 'comparison', 'Date')).toContain('2014-02-19');
      expect(await page.getByText('it matches nothing').count()).toBe(0);
    }

    await offered.filter({ hasText: 'How far' }).click();
    await page.getByText('The scenario').click();
    await page.getByLabel('over the values').fill('-20, -80');
    await page.getByRole('button', { name: 'Run' }).click();
    await page.waitForURL(/values=-20/);
    const scenario = JSON.parse(new URLSearchParams(page.url().split('?')[1]).get('scenario'));
    const swept = (await house.sweep(scenario, { field: 'percent', values: ['-20', '-80'] })).rows;
    expect(await column(page, 'sweep', 'Loss')).toEqual(swept.map(({ loss }) => withCommas(loss)));
    expect(await legend(page, 'Who bears the loss', '-80')).toMatchObject({
      'The other members': withCommas(swept[1].otherMembers),
    });
  });

  test('a day shows its revision, and what passed through sub-account D', async () => {
    const page = await signedIn('regulator', `#/day?date=${DATE}`);
    const flow = await rows('borrow-flow', { date: DATE });
    expect(await column(page, 'borrow-flow', 'Value')).toEqual(flow.map(({ value }) => withCommas(value)));
    expect(await page.locator('.seal').innerText()).toContain('revision 3');
    await page.getByRole('button', { name: 'Open' }).click();
    await page.getByText('Nothing has passed through D').waitFor();
  });

  test('a seal shows as signed only if that very seal was', async () => {
    const signedSeals = async () => (await server.call('/v1/attestations', { token: tokens.member })).json.signed;
    await until(async () => (await signedSeals()).length > 0);
    const { position, seal, time } = (await signedSeals()).find(({ date }) => date === DATE);
    const page = await signedIn('member', `#/day?date=${DATE}`);
    await page.getByText(`Signed at ${time} by house+`).waitFor();

    const intact = readFileSync(attestations, 'utf8');
    const other = { date: DATE, position, seal: '0'.repeat(64), time, earlierIds: seal, markings: [] };
    for (const [content, verdict] of [
      ['', 'This seal has not been signed'],
      [readKey(key).sign(textOf(other)), 'The log is not the one that was signed'],
      [intact.replace(seal, other.seal), 'was altered'],
    ]) {
      writeFileSync(attestations, content);
      await page.reload();
      await settled(page);
      await page.locator('.seal').getByText(verdict).waitFor();
      expect(await page.locator('.seal .good').count()).toBe(0);
    }
    writeFileSync(attestations, intact);
  });

  test("at a tablet's width a member's pages fit, ask for nothing that it is refused, and show no other", async () => {
    const page = await signedIn('member');
    await page.setViewportSize({ width: 768, height: 1024 });
    const places = [
      'days',
      `day?date=${DATE}`,
      `security?cusip=${FAILING}`,
      'member',
      'fails',
      'search?text=simulated',
      'risk?member=0103',
    ];
    for (const place of [...places, 'risk?tab=stress', 'risk?tab=liquidity', 'risk?tab=defaults', 'what-if']) {
      await page.evaluate((hash) => location.assign(hash), `#/${place}`);
      await settled(page);
      expect({
        place,
        width: await page.evaluate(() => document.documentElement.scrollWidth),
        errors: await page.getByRole('alert').allInnerTexts(),
        others: await page
          .locator('main')
          .getByText(/(?<![.\d])01(0[13-9]|1\d)\b/)
          .allInnerTexts(),
      }).toEqual({
        place,
        width: 768,
        errors: /what-if|stress/.test(place) ? ['The role member may not see this page.'] : [],
        others: [],
      });
    }
  });

  test('the first page says whether the house is safe, with the bad news first', async () => {
    const page = await signedIn('analyst');
    await page.getByRole('navigation', { name: 'Safety' }).waitFor();
    const [{ cashNeeded }] = await rows('liquidity', { date: '2014-02-20' });
    const oldest = Math.max(...(await rows('aged-fails', { date: '2014-02-20' })).map(({ age }) => age));
    const figureOf = (title) => page.locator('.checks a', { hasText: title }).locator('strong').innerText();
    expect(await page.locator('h1').first().innerText()).toContain('2014-02-20');
    expect([await figureOf('Cash needed'), await figureOf('Oldest fail')]).toEqual([
      `$${whole(Math.round(cashNeeded))}`,
      `${oldest} days`,
    ]);
    expect(await page.locator('.checks a').first().innerText()).toContain('Default of 0101');
    const kinds = await page.locator('.checks a').evaluateAll((all) => all.map(({ className }) => className));
    expect(kinds.join()).toMatch(/^(card alarm,)+(card,?)*$/);
  });

  test('a replaced CUSIP says so, a symbol serves for a CUSIP, and a download says what it holds', async () => {
    const page = await signedIn('regulator', `#/security?cusip=${REPLACED}`);
    expect(await page.getByRole('status').filter({ hasText: 'ended on 2014-02-07' }).innerText()).toContain(SUCCESSOR);
    await settled(page);
    expect(await page.locator('h1').innerText()).toMatch(/Gone\\u\{?202e/i);

    await page.evaluate((hash) => location.assign(hash), `#/trades?cusip=SIMA&from=${DATE}&through=${DATE}`);
    expect(new Set(await column(page, 'trades', 'CUSIP'))).toEqual(new Set([STOCK]));
    expect(await downloaded(page, page.getByRole('button', { name: 'CSV' }))).toContain(`simulated-trades-${DATE}.csv`);
  });

  test('events arrive live, filtered', async () => {
    const page = await signedIn('regulator', '#/events?type=FundDepositChanged&member=0999');
    await page.getByText('No event matches yet').waitFor();
    const body = ['0102', '0999'].map((member) => ({ type: 'FundDeposit', member, amount: '77' }));
    await server.call('/v1/submissions', { token: tokens.operator, body });
    expect(await column(page, 'events', 'Details')).toEqual(['member: 0999, amount: 77.00']);
  });
});
