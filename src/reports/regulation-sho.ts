import { isBond } from '../../projections/reference.ts';
import { InputError } from '../errors.ts';
import { booksAt } from '../log/history.ts';
import { ageShorts, DEADLINES, past13Days, RULE_204_BEGAN, shortOf } from '../regulation-sho/aged-fails.ts';
import { isStale } from '../regulation-sho/share-history.ts';
import {
  DAYS_IN_A_ROW,
  LIST_BEGAN,
  levelOf,
  ThresholdInputs,
  ThresholdList,
} from '../regulation-sho/threshold-list.ts';
import { LEAST_FAILS } from '../rules/day/totals.ts';
import { groupBy } from '../rules/group-by.ts';
import { counted } from './cells.ts';
import { defineReport, type Query } from './report.ts';

/** These go by closes, so within a day they are as of the last. */
async function atLastClose(query: Query) {
  const { view, notes } = query;
  const list = await ThresholdList.of(view.log, view.books, query.carried(ThresholdInputs));
  const close = list.closes.at(-1);
  if (!close) notes.push('No day has closed yet.');
  else if (view.books.day.open) notes.push(`This is as of the last close, ${close.date}.`);
  return {
    list,
    books: close && close.position < view.position ? await booksAt(view.log, close.position) : view.books,
  };
}

export const threshold = defineReport({
  description: "Regulation SHO's threshold list: securities whose fails have been over the level for five days.",
  columns: {
    cusip: 'text',
    symbol: 'text',
    since: 'date',
    quantity: 'integer',
    sharesOutstanding: 'integer',
    level: 'integer',
    sinceOrEarlier: 'flag',
    description: 'text',
  },
  filters: ['cusip'],
  isRestated: true,
  async rows(query) {
    const { list, books } = await atLastClose(query);
    const { date } = list;
    if (date === undefined) return [];
    const candidates = await list.candidates();
    const rows = [];
    let [uncounted, unknown] = [0, 0];
    for (const cusip of query.cusips(() => candidates).filter((each) => books.reference.cusips.has(each))) {
      const { standing, since, sinceOrEarlier } = await list.standingOf(cusip);
      const count = list.history.sharesOn(cusip, date);
      const [quantity, shares] = [books.accounts.failsIn(cusip), count?.quantity];
      const { symbol, description } = books.reference.security(cusip);
      if (shares === undefined && quantity >= LEAST_FAILS) uncounted++;
      else if (standing === 'unknown') unknown++;
      if (standing === 'listed' && count && (quantity > count.quantity || isStale(count.date, date))) {
        const why =
          quantity > count.quantity
            ? `only ${count.quantity} shares, fewer than are failing`
            : `${count.date}, which is stale`;
        query.notes.push(`Warning: ${cusip} is listed on a count of ${why}. Submit a SharesOutstanding to correct it.`);
      }
      if (standing === 'listed')
        rows.push({
          cusip,
          symbol,
          since,
          quantity,
          sharesOutstanding: shares,
          level: shares && levelOf(shares),
          sinceOrEarlier,
          description,
        });
    }
    const securities = (count: number): string => counted(count, 'security', 'securities');
    if (date < LIST_BEGAN) query.notes.push(`There was no list before ${LIST_BEGAN}.`);
    if (uncounted > 0)
      query.notes.push(
        `Unknown: ${securities(uncounted)} with fails of 10,000 shares or more had no count of shares outstanding.`,
      );
    if (list.closes.length < DAYS_IN_A_ROW)
      query.notes.push(`Unknown: the list needs five closes, and the log has ${list.closes.length}.`);
    else if (unknown > 0)
      query.notes.push(
        `Unknown: ${securities(unknown)} had too little history to tell, or earlier fails and no count.`,
      );
    return rows;
  },
});

export const thresholdSpells = defineReport({
  description: "One security's spells on the threshold list, and those in which that is unknown.",
  columns: { standing: 'text', from: 'date', through: 'date', days: 'integer', continues: 'flag' },
  filters: ['cusip'],
  isRestated: true,
  async rows(query) {
    if (query.filter.cusip === undefined) throw new InputError('the threshold-spells report needs a cusip');
    const { list } = await atLastClose(query);
    const spells: { standing: string; from: string; through: string; days: number }[] = [];
    for (const cusip of query.cusips(() => [])) {
      for (const { date, standing } of await list.daysOf(cusip, true)) {
        const last = spells.at(-1);
        if (last?.standing === standing) Object.assign(last, { through: date, days: last.days + 1 });
        else spells.push({ standing, from: date, through: date, days: 1 });
      }
    }
    return spells
      .filter(({ standing }) => standing !== 'not listed')
      .map((spell) => ({ ...spell, continues: spell.through === list.date }));
  },
});

export const agedFails = defineReport({
  description: "Each member's short, and the part of it that has aged past each of Regulation SHO's deadlines.",
  columns: {
    member: 'text',
    cusip: 'text',
    symbol: 'text',
    quantity: 'integer',
    pastNextDay: 'integer',
    pastThirdDay: 'integer',
    past13Days: 'integer',
    age: 'integer',
    threshold: 'text',
  },
  filters: ['member', 'cusip'],
  isRestated: true,
  async rows(query) {
    const { list, books } = await atLastClose(query);
    const { date } = list;
    if (date === undefined) return [];
    const shorts = query
      .cusips(() => books.accounts.cusips())
      .filter((cusip) => books.reference.cusips.has(cusip))
      .flatMap((cusip) => {
        const held = query.ofMember(books.accounts.positionsIn(cusip).filter(({ quantity }) => quantity < 0));
        return [...groupBy(held, ({ member }) => member)].map(([member, own]) => ({
          member,
          cusip,
          age: Math.max(...own.map(({ age }) => age)),
          aged: [shortOf(books, cusip, member)],
        }));
      });
    await ageShorts(query.view.log, list, shorts);
    const spells = new Map<string, Awaited<ReturnType<ThresholdList['standingOf']>>>();
    for (const { cusip } of shorts) if (!spells.has(cusip)) spells.set(cusip, await list.standingOf(cusip));
    query.notes.push(
      'An old fail is not by itself a violation: CNS does not know how a sale was marked, or what was bought to close it out.',
    );
    return shorts.map(({ member, cusip, age, aged }) => {
      const [security, spell] = [books.reference.security(cusip), spells.get(cusip)];
      // Rules 203 and 204 cover only equities.
      const isUnder204 = !isBond(security) && date >= RULE_204_BEGAN;
      return {
        member,
        cusip,
        symbol: security.symbol,
        quantity: aged[0],
        pastNextDay: isUnder204 ? aged.at(DEADLINES.pastNextDay - 1) : undefined,
        pastThirdDay: isUnder204 ? aged.at(DEADLINES.pastThirdDay - 1) : undefined,
        past13Days: spell && !isBond(security) ? past13Days(aged, spell, list) : undefined,
        age,
        threshold: spell?.standing,
      };
    });
  },
});
