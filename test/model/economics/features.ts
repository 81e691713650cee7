// What can happen in a history. Each feature takes the world and the day chosen for it, and plans its steps with
// `at(day, moment, work)`. It marks itself as reached only once it has taken effect in the security in focus.
import { ACQUIRER, BUSY_DAYS, CHILD, RETIREE, SECOND_ACQUIRER } from './world.ts';

const announce = (w, submission) => w.submit(submission, { inAnyOrder: true });
const daysAhead = (w, day) => Math.max(0, day - w.between(0, 2));

/** A trade that is made on a day, and handed in today. Gives what a reversal needs. */
export async function trade(w, { day = w.today, security = w.focus, cusip = w.cusips[security], ...more } = {}) {
  const { buyer, seller, quantity, special, later = 0 } = { ...w.parties(), quantity: w.quantity(), ...more };
  const [price, due] = [(w.prices[security] * (0.98 + w.between(0, 40) / 1000)).toFixed(2), day + w.cycle + later];
  const named = { tradeId: `T${++w.serial}`, tradeDate: w.date(day) };
  const terms = { cusip, buyer, seller, quantity, price, special, ...(later > 0 && { settlementDate: w.date(due) }) };
  if (!(await w.submit({ type: 'Trade', ...named, ...terms }))) return undefined;
  const deal = { buyer, seller, quantity, security, money: quantity * w.perUnit(security, price), day, due };
  return { named, deal, special, facts: w.noteDeal(special ? 'bilateral' : 'trade', deal) };
}

export async function deposit(w, member, quantity = w.quantity(), security = w.focus) {
  if (await w.submit({ type: 'DepositoryMovement', member, cusip: w.cusips[security], quantity }))
    w.note('transfer', { member, security, quantity });
}

/** Announces an action for the security in focus some days ahead, and notes it if that is accepted. */
function action(w, at, day, name, make) {
  at(daysAhead(w, day), 'announce', async () => {
    const { submission, fact } = make(w.cusip, w.focus);
    if (!(await announce(w, { cusip: w.cusip, ...submission }))) return;
    const noted = w.note(fact.kind, { day, security: w.focus, cash: 0, name, ...fact });
    if (w.chance(0.1) && day > w.today) {
      at(w.today, 'day', async () => {
        // The oracle has already been told of the shares that it added to inventory.
        if (noted.atOpening && noted.into === noted.security) return;
        const { recordDate, effective, kind } = submission;
        const action = { CashDividend: 'dividend', StockSplit: 'split', CashMerger: 'merger' }[submission.type] ?? name;
        if (
          await w.submit({
            type: 'CorporateActionWithdrawal',
            cusip: w.cusips[noted.security],
            action,
            date: recordDate ?? effective,
            kind,
          })
        )
          w.forget([noted]);
      });
    }
  });
}

/** Half of them trade with due bills. */
function dividend(w, at, day, name, terms) {
  const hasDueBills = !w.isBond && w.isUpgraded(daysAhead(w, day) - 2) && w.chance(0.5);
  const exDay = day - w.cycle + 1;
  const [record, payable] = w.isBond
    ? [day - 2, day + 1]
    : hasDueBills
      ? [exDay - 3, exDay - 1]
      : [day, day + w.between(1, 5)];
  const dates = {
    recordDate: w.date(record),
    payableDate: w.date(payable),
    ...((hasDueBills || w.chance(0.5)) && !w.isBond && { exDate: w.date(exDay) }),
  };
  const timing = {
    recordDay: hasDueBills ? record : undefined,
    exDay,
    paidDay: hasDueBills ? day + 1 : payable,
    lastRecorded: payable - 2,
    isInterest: w.isBond,
  };
  action(w, at, day, name, (_, security) => {
    const { submission, fact } = terms(security);
    return { submission: { ...dates, ...submission }, fact: { kind: 'earns', ...timing, ...fact } };
  });
}

const RATIOS = [
  [2, 1],
  [3, 2],
  [1, 2],
  [2, 3],
];

/** Two ends for one date would contradict each other. */
function freeDay(w, day) {
  while (w.endDays.has(day)) day++;
  w.endDays.add(day);
  return day;
}

function mergeInto(w, at, day, name, submission, ratio, cash) {
  action(w, at, day, name, (_, security) => {
    const into = security === ACQUIRER ? SECOND_ACQUIRER : ACQUIRER;
    return {
      submission: { ...submission, effective: w.date(day), newCusip: w.cusips[into] },
      fact: { kind: 'becomes', into, ratio, cash },
    };
  });
}

async function cease(w) {
  const [{ member } = {}] = w.books.accounts.positionsIn(w.cusip).filter((each) => w.active().includes(each.member));
  const defaulter = member ?? w.pick(w.active());
  if (w.chance(0.3) && !w.endDays.has(w.today + 1))
    await trade(w, { day: w.today + 1, seller: defaulter, buyer: w.active().find((each) => each !== defaulter) });
  // What the house does not guarantee is undone, and that is part of the true history.
  for (const event of await w.submit({ type: 'CeaseToAct', member: defaulter })) {
    if (event.type === 'MoneyPosted')
      for (const { member, amountCents } of event.rows)
        w.note('transfer', { member, security: 0, quantity: 0, money: amountCents / 100 });
    for (const row of event.type === 'PositionsJournalled' ? event.rows : [])
      if ('RS'.includes(row.subAccount)) w.note('transfer', { ...row, security: w.securityOf.get(row.cusip) });
    for (const { status, cusip, deliverer, receiver, quantity, moneyCents } of event.type === 'ObligationsEnded'
      ? event.rows
      : [])
      if (status === 'cancelled')
        w.noteDeal('bilateral', {
          buyer: deliverer,
          seller: receiver,
          security: w.securityOf.get(cusip),
          quantity,
          money: moneyCents / 100,
        });
  }
}

async function obligation(w, excludeFromCns) {
  const [{ buyer, seller }, quantity, id] = [w.parties(), w.quantity(), `O${++w.serial}`];
  const money = Math.round(quantity * w.perUnit(w.focus, w.prices[w.focus]));
  const terms = { deliverer: seller, receiver: buyer, cusip: w.cusip, quantity, money: `${money}`, excludeFromCns };
  if (
    !(await w.submit({
      type: 'Obligation',
      id,
      submitter: seller,
      ...terms,
      settlementDate: w.date(w.today + w.between(-3, 2)),
    }))
  )
    return false;
  await w.submit({ type: 'AdvisoryResponse', member: buyer, obligation: id, response: 'affirm' });
  return w.noteDeal('bilateral', { buyer, seller, security: w.focus, quantity, money });
}

/** The parties deliver on an item, which takes that much out of the books, or one of them marks it for a while. */
export async function workOnItem(w, at) {
  const item = w.pick(
    w.openItems().filter(({ deliverer, unadjusted }) => w.active().includes(deliverer) && !unadjusted),
  );
  if (!item) return;
  const { id: obligation, deliverer: member, receiver } = item;
  if (w.chance(0.4)) {
    await w.submit({ type: 'WarehouseInstruction', member, obligation, instruction: 'deliver' });
    return at(w.today + w.between(1, 4), 'day', () =>
      w.submit({ type: 'WarehouseInstruction', member, obligation, instruction: 'withdraw' }),
    );
  }
  const [quantity, money] = [Math.ceil(item.quantity / 3), Math.floor(item.moneyCents / 300)];
  if (await w.submit({ type: 'ObligationDelivery', member, obligation, quantity, money: `${money}` }))
    w.noteDeal('bilateral', {
      buyer: member,
      seller: receiver,
      security: w.securityOf.get(item.cusip),
      quantity,
      money,
    });
}

const amend = (w, security, fields) => w.submit({ type: 'SecurityAmendment', cusip: w.cusips[security], ...fields });

/** The oracle cannot tell which of its contracts were made ex-dividend, so a security stays out of CNS until it is over. */
const hasCloseOutInCash = (w) => w.books.memberships.closeOuts().some(({ contracts }) => contracts.length > 0);

/** Tries on each day from the first, until it has taken effect. */
function until(w, at, day, name, moment, attempt) {
  at(day, moment, async () => {
    if (await attempt()) w.reached.add(name);
    else if (day < BUSY_DAYS + (name === 'when-issued' ? 6 : 0)) until(w, at, day + 1, name, moment, attempt);
  });
}

export const FEATURES = {
  split(w, at, day) {
    const [newShares, oldShares] = w.pick(RATIOS);
    action(w, at, day, 'split', (_, into) => ({
      submission: { type: 'StockSplit', effective: w.date(day), newShares, oldShares },
      fact: { kind: 'becomes', into, ratio: newShares / oldShares },
    }));
  },

  /** Mostly to a new CUSIP, and then often with a split of that date under either CUSIP. */
  'cusip-change'(w, at, wanted) {
    const day = freeDay(w, wanted);
    if (w.chance(0.3)) return mergeInto(w, at, day, 'cusip-change', { type: 'CusipChange' }, 1, 0);
    at(daysAhead(w, day), 'before', async () => {
      const [security, cusip, newCusip, effective] = [w.focus, w.cusip, `99000N${100 + ++w.serial}`, w.date(day)];
      if (w.facts.some((fact) => fact.kind === 'becomes' && fact.security === security && fact.into !== security))
        return;
      await w.submit({ ...w.books.reference.security(cusip), type: 'Security', cusip: newCusip });
      w.securityOf.set(newCusip, security);
      w.note('renamed', { day, security, cusip, newCusip });
      at(w.today, 'announce', () => announce(w, { type: 'CusipChange', cusip, newCusip, effective }));
      if (w.chance(0.5) || w.splitDays.includes(day)) return;
      at(w.today, 'announce', async () => {
        if (
          await announce(w, {
            type: 'StockSplit',
            cusip: w.pick([cusip, newCusip]),
            effective,
            newShares: 1,
            oldShares: 2,
          })
        )
          w.note('becomes', { day, security, into: security, ratio: 0.5, cash: 0, name: 'split' });
      });
    });
  },

  dividend(w, at, day) {
    for (const [kind, rate] of [
      ['regular', '0.75'],
      ['special', '2.125'],
    ].slice(0, w.isUpgraded(day - 2) ? w.between(1, 2) : 1))
      dividend(w, at, day, 'dividend', (security) => ({
        submission: { type: 'CashDividend', kind, rate },
        fact: { cash: w.perUnit(security, rate) },
      }));
  },

  'stock-dividend': (w, at, day) =>
    dividend(w, at, day, 'stock-dividend', (into) => ({
      submission: { type: 'StockDividend', rate: '0.15' },
      fact: { into, ratio: 0.15 },
    })),

  'spin-off': (w, at, day) =>
    dividend(w, at, day, 'spin-off', () => ({
      submission: { type: 'SpinOff', rate: '0.25', newCusip: w.cusips[CHILD] },
      fact: { into: CHILD, ratio: 0.25 },
    })),

  'stock-merger'(w, at, day) {
    const cash = w.pick(['0', '6']);
    mergeInto(
      w,
      at,
      freeDay(w, day),
      'stock-merger',
      { type: 'StockMerger', rate: '0.7', cash },
      0.7,
      w.perUnit(0, cash),
    );
  },

  'cash-merger': (w, at, day) =>
    action(w, at, day, 'cash-merger', (_, security) => ({
      submission: { type: 'CashMerger', effective: w.date(day), price: '31.5' },
      fact: { kind: 'becomes', cash: w.perUnit(security, '31.5') },
    })),

  /** It is true only if it is accepted. If it is refused there was no split, and another is tried. */
  'late-split'(w, at, day) {
    at(day, 'opened', () => {
      const [security, [newShares, oldShares]] = [w.focus, w.pick(RATIOS)];
      const { inventory, items } = w.outside(security);
      const missing = (held) => ({ ...held, quantity: held.quantity * (newShares / oldShares - 1) });
      const missed = {
        security,
        inventory: inventory.map(missing),
        items: items.filter((each) => each.security === security && each.since === Infinity).map(missing),
        seen: [],
      };
      w.missed = missed;
      at(day + w.between(0, 2), w.pick(['night', 'day']), async () => {
        w.missed = undefined;
        const split = { type: 'StockSplit', cusip: w.cusips[security], effective: w.date(day), newShares, oldShares };
        if (!(await w.submit(split))) return w.today < BUSY_DAYS && FEATURES['late-split'](w, at, w.today + 1);
        // A close-out at that opening did not know of the split either.
        for (const fact of w.facts)
          if (fact.isCloseOut && fact.day === day && fact.security === security) fact.since = day;
        w.note('becomes', { day, security, into: security, ratio: newShares / oldShares, cash: 0 });
        for (const outside of missed.seen)
          for (const place of ['inventory', 'items']) outside[place].push(...missed[place]);
        w.reached.add('late-split');
      });
    });
  },

  /** Each names the CUSIP of its own date, or the new one. */
  'as-of'(w, at, first) {
    for (let day = Math.max(0, first - 3); day <= first; day++)
      at(day, 'day', () => {
        const [security, cusip] = [w.focus, w.cusip];
        at(day + w.between(1, 4), w.pick(['before', 'night']), async () => {
          if (await trade(w, { day, security, cusip: w.pick([cusip, w.cusips[security]]), special: w.chance(0.2) }))
            w.reached.add('as-of');
        });
      });
  },

  reversal(w, at, first) {
    for (const day of [first, first, first + 1, first + 2])
      at(day, w.pick(['before', 'opened', 'day']), async () => {
        const { named, deal, special, facts } = w.pick(w.trades.filter((each) => each.deal.security <= w.focus)) ?? {};
        if (!named || !(await w.submit({ type: 'TradeReversal', ...named }))) return;
        // Its item has been in the warehouse until now, and so out of the reach of dividends.
        if (special) w.noteDeal('bilateral', { ...deal, buyer: deal.seller, seller: deal.buyer });
        else w.forget(facts);
        w.reached.add('reversal');
      });
  },

  'buy-in'(w, at, day) {
    for (const first of [1, day])
      until(w, at, first, 'noticed', 'night', () => {
        const { member, quantity } = w.pick(w.longs()) ?? {};
        const notice = { id: `N${++w.serial}`, member, cusip: w.cusip, quantity, retransmittal: w.chance(0.6) };
        return member && w.submit({ type: 'BuyInNotice', ...notice });
      });
  },

  offer: (w, at, day) =>
    until(w, at, day, 'offer', 'night', async () => {
      const [{ member, quantity } = {}, cusip] = [w.pick(w.longs()), w.cusip];
      if (!member) return false;
      await w.submit({
        type: 'VoluntaryOffer',
        cusip,
        expiration: w.date(w.today),
        protectDays: w.between(0, 2),
        price: '33',
      });
      return w.submit({ type: 'ReorganizationElection', member, cusip, quantity });
    }),

  default: (w, at, day) =>
    until(w, at, day, 'default', w.pick(['before', 'opened', 'day']), () => cease(w).then(() => true)),

  'two-defaults'(w, at, day) {
    at(day, 'opened', () => cease(w));
    until(w, at, day + w.between(0, 2), 'two-defaults', 'day', () => cease(w).then(() => true));
  },

  acats: (w, at, day) =>
    until(w, at, day, 'acats', w.pick(['before', 'opened', 'night']), async () => {
      if (w.hasEnded) return false;
      const [{ buyer, seller }, quantity] = [w.parties(), w.quantity()];
      const outcomes = await w.submit({
        type: 'AcatsTransfer',
        deliverer: seller,
        receiver: buyer,
        cusip: w.cusip,
        quantity,
      });
      return outcomes && w.noteDeal('transfer', { buyer, seller, security: w.focus, quantity });
    }),

  borrow: (w, at, day) =>
    until(w, at, day, 'lending', 'night', async () => {
      const holders = w.books.accounts
        .positionsIn(w.cusip)
        .filter(({ quantity }) => quantity < 0)
        .map(({ member }) => member);
      const member = w.pick(w.active().filter((each) => !holders.includes(each)));
      if (!member || w.longs().length === 0) return false;
      await deposit(w, member, 100_000);
      return w.submit({
        type: 'BorrowAvailability',
        member,
        cusip: w.cusip,
        date: w.date(w.today),
        quantity: 100_000,
        cycle: 'day',
      });
    }),

  'long-free': (w, at, day) =>
    until(w, at, day, 'long-free', 'night', () => {
      const { member, quantity } = w.pick(w.longs()) ?? {};
      return (
        member &&
        w.submit({
          type: 'LongFreeTransfer',
          member,
          cusip: w.cusip,
          quantity: Math.ceil(quantity / 2),
          from: 'A',
          to: 'E',
        })
      );
    }),

  items(w, at, day) {
    for (const excluded of [true, false])
      until(w, at, w.between(0, day), 'items', 'day', () => obligation(w, excluded));
    at(w.between(0, day), 'day', async () => w.trades.push(...[await trade(w, { special: true })].filter(Boolean)));
  },

  recaps(w, at, day) {
    for (const _ of [1, 2]) at(Math.max(0, day - 3), 'day', () => obligation(w, true));
    at(day, 'before', () => w.submit({ type: 'RecapsDay', date: w.date(day) }));
  },

  exit(w, at, day) {
    at(day, w.pick(['before', 'opened', 'day']), async () => {
      const security = w.focus;
      await amend(w, security, { cnsEligible: false });
      w.reached.add('exit');
      // An upgrade cannot tell that a security was outside CNS at an earlier record date.
      const mayReturn = () => w.isUpgraded(w.today) && !hasCloseOutInCash(w);
      if (w.chance(0.6))
        at(day + w.between(1, 3), 'day', () => mayReturn() && amend(w, security, { cnsEligible: true }));
    });
  },

  'when-issued': (w, at, day) =>
    until(w, at, Math.min(day, 4), 'when-issued', 'before', async () => {
      if (hasCloseOutInCash(w)) return false;
      for (const [cusip, security] of w.securityOf)
        if (security === 0) await w.submit({ type: 'SecurityAmendment', cusip, whenIssued: false });
      return true;
    }),

  bond: (w) => w.reached.add('bond'),

  retirement(w, at, day) {
    at(Math.max(0, day - 4), 'day', async () => {
      const quantity = w.quantity();
      await deposit(w, RETIREE, 2 * quantity);
      w.trades.push(...[await trade(w, { seller: RETIREE, quantity })].filter(Boolean));
    });
    until(w, at, day, 'retirement', 'before', () => w.submit({ type: 'MemberRetirement', member: RETIREE }));
  },

  upgrade: (w, at) =>
    at(w.upgradeDay, 'upgrade', async () => (await w.submit(w.nextEdition)) && w.reached.add('upgrade')),
};

/** A bond earns no shares. */
export const canMeet = (a, b) =>
  !([a, b].includes('bond') && [a, b].some((name) => /stock-dividend|spin-off/.test(name)));

/** Revision 2 decides these rightly, so they may come before an upgrade. */
export const BEFORE_UPGRADE = [
  'split',
  'dividend',
  'buy-in',
  'offer',
  'acats',
  'borrow',
  'long-free',
  'items',
  'recaps',
  'exit',
  'when-issued',
];
