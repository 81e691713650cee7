// Runs one seeded history through the engine, and holds its end against the oracle.
import { SECOND_EDITION_FIRST, THIRD_EDITION } from '../../support/editions.ts';
import { BEFORE_UPGRADE, canMeet, deposit, FEATURES, trade, workOnItem } from './features.ts';
import { Oracle } from './oracle.ts';
import { ACQUIRER, BUSY_DAYS, CHILD, DAYS, MEMBERS, RETIREE, TARGET, World } from './world.ts';

/** The outcomes that show a feature to have taken effect. */
const EFFECTS = { BuyInExecuted: 'buy-in', SharesBorrowed: 'borrow', ObligationsReconfirmed: 'recaps' };

/** Those that often find nothing to act on are chosen more often. A bond rules out two others. */
const LIKELIHOOD = { 'late-split': 0.6, 'buy-in': 0.6, 'stock-dividend': 0.65, 'spin-off': 0.65, bond: 0.25 };

async function setUp(w, features) {
  if (w.upgradeDay > 0) await w.submit(SECOND_EDITION_FIRST);
  const set = { 'stockBorrow.inForce': true, 'stockBorrow.bansBonds': false };
  await w.submit({ type: 'RulebookAmendment', effective: w.date(-5), set });
  for (const member of MEMBERS) {
    await w.submit({ type: 'Member', member, name: member });
    await w.submit({ type: 'PairOffDesignation', member, eligible: true });
  }
  for (const [security, cusip] of w.cusips.entries()) {
    const kind = w.isBond && security !== CHILD ? w.bondClass : 'equity';
    const whenIssued = security === TARGET && features.includes('when-issued');
    await w.submit({
      type: 'Security',
      cusip,
      class: kind,
      whenIssued,
      cnsEligible: security === TARGET || w.chance(0.85),
    });
  }
  for (const day of [-3, -2, -1]) await closes(w, day);
  for (const day of [-2, -2, -1, -1]) w.trades.push(await trade(w, { day }));
  await trade(w, { day: -1, security: ACQUIRER });
}

async function closes(w, day) {
  for (const [security, cusip] of w.cusips.entries()) {
    w.prices[security] *= 1 + w.between(-30, 30) / 1000;
    await w.submit({ type: 'ClosingPrice', cusip, date: w.date(day), price: w.prices[security].toFixed(2) });
  }
}

/** Each action is told what lay outside CNS as it happened. */
function observe(w, kind) {
  for (const action of w.facts.filter((fact) => fact.kind === kind && fact.day === w.today && !fact.atOpening)) {
    action.outside = w.outside(action.security);
    if (w.missed?.security === action.security && kind === 'earns') w.missed.seen.push(action.outside);
    if (action.security === w.focus && !w.hasEnded) w.reached.add(action.name);
  }
}

/** Inventory is converted step by step within one opening, so it is followed here for the cash that the issuer pays. */
function beforeOpening(w) {
  observe(w, 'becomes');
  const ending = w.facts.filter(
    (fact) => fact.kind === 'becomes' && fact.day === w.today && fact.into !== fact.security,
  );
  for (const fact of w.facts.filter(
    ({ kind, recordDay, day }) => kind === 'earns' && recordDay < w.today && w.today <= day,
  ))
    if (ending.some(({ security }) => security === fact.security)) {
      Object.assign(fact, { day: w.today, atOpening: true, outside: w.outside(fact.security) });
      // What the last review sent to CNS has not joined it yet.
      if (w.today > fact.exDay)
        fact.outside.items.push(...w.sentToCns.filter(({ id }) => !w.openItems().some((item) => item.id === id)));
    }
  for (const { security, newCusip } of w.facts.filter((fact) => fact.kind === 'renamed' && fact.day === w.today)) {
    if (w.ended.has(security)) continue;
    w.cusips[security] = newCusip;
    w.reached.add('cusip-change');
  }
  for (const { security, into, ratio, outside } of w.facts.filter((fact) => fact.atOpening && fact.day === w.today))
    for (const action of w.facts.filter(
      (fact) => fact.kind === 'becomes' && fact.day === w.today && fact.security === into && into === security,
    ))
      action.outside.inventory.push(
        ...outside.inventory.map((held) => ({ ...held, quantity: Math.trunc(held.quantity * ratio) })),
      );
  const rank = ({ security, into }) => (into === undefined ? 1000 : 2 * security + Number(into !== security));
  const actions = w.facts
    .filter((fact) => fact.kind === 'becomes' && fact.day === w.today)
    .sort((a, b) => rank(a) - rank(b));
  for (const [index, { security, into, ratio, outside }] of actions.entries()) {
    if (w.ended.has(security)) continue;
    if (into !== security) w.ended.add(security);
    if (into === undefined) w.hasEnded ||= security === w.focus;
    else if (into === security) w.prices[security] /= ratio;
    else if (security === w.focus) w.focus = into;
    const converted = outside.inventory.map((held) => ({ ...held, quantity: Math.trunc(held.quantity * ratio) }));
    for (const later of actions.slice(index + 1).filter((each) => each.security === into))
      later.outside.inventory = into === security ? converted : [...later.outside.inventory, ...converted];
  }
}

/** Executions are facts: the market, and not the house, sets their prices. */
function noteExecutions(w, outcomes, price) {
  for (const event of outcomes ?? []) {
    if (EFFECTS[event.type]) w.reached.add(EFFECTS[event.type]);
    const rows = event.type === 'PositionsJournalled' && /buy-in|offer/.test(event.reason) ? event.rows : [];
    for (const { cusip, member, quantity } of rows) {
      const security = w.securityOf.get(cusip);
      w.note('transfer', { member, security, quantity, money: quantity * w.perUnit(security, price) });
    }
    for (const { cusip, counterparty: member, quantity, priceMicros } of event.type === 'TrancheClosedOut'
      ? event.rows
      : []) {
      const security = w.securityOf.get(cusip);
      if (member)
        w.note('bilateral', {
          isCloseOut: true,
          member,
          security,
          quantity,
          money: quantity * w.perUnit(security, priceMicros / 1e6),
        });
    }
  }
}

async function execute(w) {
  for (const { notice, cusip, expires, unfilled, liabilities } of w.books.buyIns.open()) {
    const quantity = Math.min(
      unfilled,
      liabilities.reduce((sum, each) => sum + each.quantity, 0),
    );
    const price = w.prices[w.securityOf.get(cusip)].toFixed(2);
    if (expires === w.date(w.today) && quantity > 0)
      noteExecutions(w, await w.submit({ type: 'BuyInExecution', notice, quantity, price }), price);
  }
  for (const { offer } of w.books.corporateActions.all())
    if (offer?.frozen && (w.chance(0.5) || w.today > BUSY_DAYS))
      noteExecutions(
        w,
        await w.submit({ type: 'OfferResult', cusip: offer.cusip, acceptedPercent: w.pick(['100', '60']) }),
        offer.price,
      );
}

async function everydayBusiness(w, at) {
  if (w.today >= BUSY_DAYS) return;
  for (let left = w.between(1, 2); left > 0; left--) {
    const later = w.isUpgraded(w.today) && w.chance(0.2) ? w.between(1, 3) : 0;
    w.trades.push(...[await trade(w, { later })].filter(Boolean));
  }
  if (w.chance(0.3) && !w.hasEnded) await deposit(w, w.pick(w.active()), Math.ceil(w.quantity() / 2));
  if (w.chance(0.4)) await workOnItem(w, at);
}

async function runDay(w, at, due) {
  const step = async (submission) => noteExecutions(w, await w.submit(submission));
  for (const moment of ['upgrade', 'before', 'announce']) await due(moment);
  beforeOpening(w);
  await step({ type: 'OpenDay', date: w.date(w.today), seed: `day ${w.today}` });
  await due('opened');
  await step({ type: 'RunCycle', cycle: 'night' });
  await due('night');
  await step({ type: 'RunCycle', cycle: 'day' });
  await everydayBusiness(w, at);
  await execute(w);
  await due('day');
  if (w.today <= BUSY_DAYS) await closes(w, w.today);
  observe(w, 'earns');
  const closing = await w.submit({ type: 'CloseDay' });
  noteExecutions(w, closing);
  w.sentToCns = closing
    .flatMap((event) => (event.type === 'ObligationsSentToCns' ? event.rows : []))
    .flatMap(({ id, cusip, receiver, deliverer, quantity }) => [
      { id, member: receiver, security: w.securityOf.get(cusip), quantity },
      { id, member: deliverer, security: w.securityOf.get(cusip), quantity: -quantity },
    ]);
}

async function brokenPromises(w) {
  const { rows } = await w.novate.report('defaults');
  const { holdings } = await w.inTheBooks();
  const owes = holdings.some(({ member, money, isContract }) => member === RETIREE && (money !== 0 || isContract));
  const isRetired = w.books.memberships.endOf(RETIREE) === 'retired';
  const hasPosition = w.books.accounts
    .cusips()
    .some((cusip) => w.books.accounts.positionsIn(cusip, RETIREE).length > 0);
  return [
    ...rows.filter(({ closedOut }) => !closedOut).map(({ member }) => `the close-out of ${member} has not ended`),
    ...(isRetired && (owes || hasPosition) ? [`${RETIREE} has retired, and still has something to settle`] : []),
  ];
}

/** With `staysOnRevision2` the log is never upgraded, and the features are not held back for that. */
export async function runHistory(seed, { staysOnRevision2 = false } = {}) {
  const w = await World.open(seed);
  const chosen = Object.keys(FEATURES).filter((name) => w.chance(LIKELIHOOD[name] ?? 0.45));
  const features = chosen
    .filter((name) => name === 'bond' || chosen.every((other) => canMeet(name, other)))
    .filter((name) => !staysOnRevision2 || !/upgrade|default/.test(name));
  const upgradeDay = features.includes('upgrade') ? w.between(2, 4) : 0;
  Object.assign(w, {
    ...{ trades: [], ended: new Set(), endDays: new Set(), nextEdition: THIRD_EDITION },
    ...{ isBond: features.includes('bond'), bondClass: w.pick(['corporate-bond', 'corporate-bond', 'municipal-bond']) },
    ...{
      upgradeDay: staysOnRevision2 ? Infinity : upgradeDay,
      isUpgraded: (day) => upgradeDay === 0 || day >= upgradeDay,
    },
  });

  const planned = [];
  const at = (day, moment, work) => planned.push({ day, moment, work });
  async function due(moment) {
    for (let index = 0; index < planned.length; index++)
      if (planned[index].day === w.today && planned[index].moment === moment) await planned[index].work();
  }
  const days = new Map(
    features.map((name) => {
      const first = BEFORE_UPGRADE.includes(name) ? 1 : upgradeDay + 2;
      return [
        name,
        w.between(name === 'cash-merger' ? 7 : Math.max(first, name === 'as-of' ? upgradeDay + 3 : 0), BUSY_DAYS - 1),
      ];
    }),
  );
  w.splitDays = [days.get('split'), days.get('late-split')];
  for (const [name, day] of days) FEATURES[name](w, at, day);

  try {
    await setUp(w, features);
    for (; w.today < DAYS; w.today++) await runDay(w, at, due);
    const survivors = MEMBERS.filter((member) => w.books.memberships.endOf(member) !== 'defaulted');
    const wrong = new Oracle(w.facts, DAYS).differences(survivors, await w.inTheBooks());
    return { world: w, faults: [...w.faults, ...wrong, ...(await brokenPromises(w))] };
  } catch (error) {
    return { world: w, faults: [error.stack] };
  }
}
