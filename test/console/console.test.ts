import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { Tokens } from '../../src/server/tokens.ts';
import { novate, scratch } from '../support/places.ts';
import { servers } from '../support/server.ts';
import { BROWSER_FLAGS, browserPath, describeInBrowser } from './browser.ts';

const { path } = scratch();
const serve = servers();
const [DATE, STOCK] = ['2014-02-05', '990000101'];
const HOSTILE = '<img src=x onerror=alert(1)>';
const withCommas = (amount) => Number(amount).toLocaleString('en-US', { minimumFractionDigits: 2 });

describeInBrowser('the console', () => {
  const tokens = {};
  const complaints = [];
  let log;
  let server;
  let browser;
  const cli = (...args) => novate([...args, '--log', log, '--format', 'json']).json();

  beforeAll(async () => {
    log = path();
    novate(['simulate', '--log', log]);
    novate(['submit', '-', '--log', log], { input: JSON.stringify({ type: 'Member', member: '0999', name: HOSTILE }) });
    const store = new Tokens(`${log}.tokens`);
    for (const role of ['operator', 'regulator', 'analyst']) tokens[role] = store.create({ name: role, role });
    tokens.member = store.create({ name: 'firm', role: 'member', member: '0102' });
    [server, browser] = await Promise.all([
      serve(log),
      chromium.launch({ executablePath: browserPath, args: BROWSER_FLAGS }),
    ]);
  });
  afterAll(() => browser?.close());
  afterEach(() => expect(complaints.splice(0)).toEqual([]));

  async function signedIn(role, place = '') {
    const page = await browser.newPage();
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => /Content Security/.test(message.text()) && complaints.push(message.text()));
    page.on('request', (request) => !request.url().includes(server.url) && complaints.push(request.url()));
    await page.goto(`${server.url}/${place}`);
    await page.getByLabel('Token').fill(tokens[role]);
    await page.keyboard.press('Enter');
    await page.getByText(`(${role})`).waitFor();
    return page;
  }

  async function column(page, table, name) {
    await page.locator(`[data-table=${table}]`).waitFor();
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    await page.locator('[aria-busy=true]').first().waitFor({ state: 'detached' });
    const index = (await page.locator(`[data-table=${table}] th`).allInnerTexts()).findIndex(
      (text) => text.replace(/ [↑↓]/, '') === name,
    );
    return page.locator(`[data-table=${table}] td:nth-child(${index + 1})`).allInnerTexts();
  }

  async function downloaded(page, button) {
    const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
    const file = path(download.suggestedFilename());
    await download.saveAs(file);
    return file;
  }

  test("an auditor's path: pick a day, step through it, replay it, take its file, and ask why", async () => {
    const page = await signedIn('regulator');
    const days = cli('report', 'days');
    expect(await column(page, 'days', 'Fail value')).toEqual(days.map(({ failValue }) => withCommas(failValue)));
    expect([await page.locator('canvas').count(), await page.getByRole('note').innerText()]).toEqual([
      4,
      expect.stringContaining('Simulated data'),
    ]);

    await page.getByRole('link', { name: DATE }).click();
    await page.getByRole('button', { name: 'Money', exact: true }).click();
    for (const { step, position } of cli('report', 'steps', '--date', DATE)) {
      await page.getByRole('button', { name: new RegExp(`^${step}( cycle)?$`, 'i') }).click();
      await page.waitForURL(new RegExp(`at=${position}`));
      expect(await column(page, 'money', 'Total')).toEqual(
        cli('report', 'money', '--at', String(position)).map(({ total }) => withCommas(total)),
      );
    }

    const { seal } = days.find(({ date }) => date === DATE);
    await page.getByRole('button', { name: 'Replay this day' }).click();
    expect(await page.getByRole('status').filter({ hasText: 'Verified' }).innerText()).toContain(seal);
    const file = await downloaded(page, page.getByRole('button', { name: "Download the day's file" }));
    expect(novate(['replay', DATE, '--log', file, '--seal', seal]).status).toBe(0);

    await page.getByRole('link', { name: 'Securities' }).click();
    await page.getByLabel('Symbol, CUSIP or name').fill('simb');
    await page.keyboard.press('Enter');
    await page.waitForURL(/search=simb/);
    const [cusip] = await column(page, 'securities', 'CUSIP');
    await page.getByRole('link', { name: cusip }).click();
    await page.getByRole('option', { name: DATE }).waitFor({ state: 'attached' });
    await page.getByRole('combobox').selectOption(DATE);
    const [night] = cli('explain', 'allocation', '--date', DATE, '--cusip', cusip).cycles;
    await page.getByText(night.summary).waitFor();
    const { member, subAccount } = night.queue[night.ranOutAt - 1];
    await page
      .getByRole('button', { name: `${member} ${subAccount}` })
      .first()
      .click();
    expect(await page.locator('.answer').innerText()).toBe(
      cli('explain', 'allocation', '--date', DATE, '--cusip', cusip, '--member', member).answer,
    );
    expect(await page.getByText('The shares ran out here').count()).toBeGreaterThan(0);
  });

  test("an analyst's path: build a scenario, run it, see who bears the loss, and save and load it", async () => {
    const page = await signedIn('analyst', '#/what-if');
    await page.getByLabel('From').fill('2014-02-10');
    await page.getByLabel('Through').fill('2014-02-12');
    await page.getByRole('button', { name: '+ Shock prices' }).click();
    await page.getByLabel('Percent').fill('-50');
    await page.getByLabel('CUSIP').fill(STOCK);
    await page.getByRole('button', { name: '+ A member defaults' }).click();
    await page.getByRole('textbox', { name: 'Member' }).fill('0101');
    await page.getByRole('button', { name: 'Run' }).click();

    const shown = await column(page, 'comparison', 'What-if');
    const saved = await downloaded(page, page.getByRole('button', { name: 'Save as JSON' }));
    const { days, defaults } = cli('what-if', saved);
    expect(shown.slice(0, 3)).toEqual(days.map(({ failValue }) => withCommas(failValue.whatIf)));
    expect(await page.locator('.bars .figure').allInnerTexts()).toEqual(
      [defaults[0].loss, ...Object.values(defaults[0].borneBy)].map(withCommas),
    );
    expect(await page.getByRole('note').last().innerText()).toContain('Hypothetical data');

    const shared = await signedIn('operator', new URL(page.url()).hash);
    expect(await column(shared, 'comparison', 'What-if')).toEqual(shown);
    await shared.getByLabel('Load JSON').setInputFiles('examples/lend-everything.json');
    await shared.getByRole('group', { name: 'Lend inventory' }).waitFor();
    await shared.getByLabel('Percent').fill('250');
    await shared.getByRole('button', { name: 'Run' }).click();
    expect(await shared.getByRole('alert').innerText()).toContain('up to 100');
  });

  test('a table sorts and pages on the server, by keyboard, and exports all its rows', async () => {
    const page = await signedIn('regulator', `#/day?date=${DATE}`);
    const positions = cli('report', 'positions', '--date', DATE);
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
    const [{ required }] = cli('report', 'clearing-fund', '--date', DATE, '--member', '0102');
    await page.locator('.bars').getByText(withCommas(required), { exact: true }).waitFor();
    expect(await page.getByRole('link', { name: 'What-if' }).count()).toBe(0);
    await page.getByRole('link', { name: 'Warehouse' }).click();
    const [id] = await column(page, 'obligations', 'ID');
    await page.getByRole('link', { name: id }).click();
    expect(await column(page, 'history', 'What')).toEqual(
      cli('explain', 'obligation', id).history.map(({ what }) => what),
    );

    const regulator = await signedIn('regulator', '#/member');
    expect([(await column(regulator, 'members', 'Name')).at(-1), await regulator.locator('img').count()]).toEqual([
      HOSTILE,
      0,
    ]);
  });

  test('events arrive live, filtered', async () => {
    const page = await signedIn('regulator', '#/events?type=FundDepositChanged&member=0999');
    await page.getByText('No event matches yet').waitFor();
    const body = ['0101', '0999'].map((member) => ({ type: 'FundDeposit', member, amount: '77' }));
    await server.call('/v1/submissions', { token: tokens.operator, body });
    expect(await column(page, 'events', 'Details')).toEqual(['member: 0999, amount: 77.00']);
  });
});
