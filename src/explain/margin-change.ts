// Splits the change in a requirement by its causes. They are taken in turn: today's positions at the old prices, then
// today's prices under the old rules, and then today's rules. Any other order would give other parts [A].

import { apportion, Decimal, formatCents, sum, toCents } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { InputError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { grouped } from '../reports/cells.ts';
import { View } from '../reports/view.ts';
import { editionOf } from '../rules/calendar/calendar.ts';
import { RiskModel } from '../rules/clearing-fund/classification.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { currentCusip } from '../rules/corporate-actions/lineage.ts';
import { groupBy } from '../rules/group-by.ts';
import { revisionOf } from '../rules/superseded/revised.ts';
import type { AttributionLine } from './margin-attribution.ts';
import { attributeMargin } from './margin-attribution.ts';
import { componentsOf } from './margin-components.ts';

type Cause = 'positions' | 'prices' | 'rules';

/** The three causes add up to `change`. `prices` takes in volatility. */
export type ChangeParts = Readonly<Record<Cause | 'change', string>>;

export interface MarginChange extends ChangeParts {
  readonly date: string;
  /** The requirement then. */
  readonly required: string;
  readonly answer: string;
  readonly components: readonly (ChangeParts & { readonly name: string })[];
  /** Largest change first. They add up to the whole: the one with no CUSIP has the minimum's top-up, and any charge with no position behind it. */
  readonly securities: readonly (ChangeParts & { readonly cusip: string | null; readonly symbol: string | null })[];
}

/** A member's margin under one set of positions, prices and rules, in cents. */
interface Figures {
  readonly components: ReadonlyMap<string, number>;
  readonly securities: ReadonlyMap<string, AttributionLine['parts']>;
}

type Cents = Record<Cause, number>;

const NO_SECURITY = '';
const NO_PARTS = { volatility: 0, markToMarket: 0, fails: 0, addOns: 0 };
/** These follow from the other charges, today's or earlier ones. */
const ADD_ONS = ['capitalPremium', 'differential', 'coverage', 'backtesting', 'minimum'];

/** `latest` gives the CUSIP under which a security goes on today. */
function figuresOf(model: RiskModel, member: string, latest: Books): Figures {
  const { books } = model;
  if (!books.reference.members.has(member)) return { components: new Map(), securities: new Map() };
  const { margin, lines } = attributeMargin(books, model, member);
  const total = (own: readonly AttributionLine[], part: keyof typeof NO_PARTS) => sum(own, ({ parts }) => parts[part]);
  const components = new Map(componentsOf(books, margin, model).map(({ name, amount }) => [name, toCents(amount)]));
  const securities = new Map(
    [...groupBy(lines, ({ risk }) => currentCusip(latest, risk.security.cusip))].map(([cusip, own]) => [
      cusip,
      {
        volatility: total(own, 'volatility'),
        markToMarket: total(own, 'markToMarket'),
        fails: total(own, 'fails'),
        addOns: total(own, 'addOns'),
      },
    ]),
  );
  const assigned = sum(securities.values(), (parts) => sum(Object.values(parts), Number));
  const markToMarket = (components.get('markToMarket') ?? 0) - total(lines, 'markToMarket');
  securities.set(NO_SECURITY, {
    ...NO_PARTS,
    markToMarket,
    addOns: sum(components.values(), Number) - assigned - markToMarket,
  });
  return { components, securities };
}

/** Today's books under the revision of the rules that earlier books had. */
function underRulesOf(earlier: Books, books: Books): Books {
  const edition = editionOf(earlier.rulebook.state);
  if (edition.revision === revisionOf(books)) return books;
  const fork = books.fork();
  fork.rulebook.evolve({ type: 'RulebookAdopted', ...edition }, { position: books.position });
  return fork;
}

const totalOf = (rows: Iterable<Cents>): Cents => {
  const all = [...rows];
  return {
    positions: sum(all, (each) => each.positions),
    prices: sum(all, (each) => each.prices),
    rules: sum(all, (each) => each.rules),
  };
};

const changeOf = ({ positions, prices, rules }: Cents): number => positions + prices + rules;

const shown = (cents: Cents): ChangeParts => ({
  positions: formatCents(cents.positions),
  prices: formatCents(cents.prices),
  rules: formatCents(cents.rules),
  change: formatCents(changeOf(cents)),
});

export async function changeSince(log: Log, books: Books, member: string, date: string): Promise<MarginChange> {
  const { books: earlier } = await View.at(log, { date });
  if (earlier.position > books.position) throw new InputError(`${date} closed after the point that is asked about`);
  const [first, today, old] = [new RiskModel(earlier, date), marginDate(books), underRulesOf(earlier, books)];
  const { parameters } = first;
  const steps = [
    first,
    new RiskModel(old, today, false, { parameters, prices: date }),
    new RiskModel(old, today, false, { parameters }),
    new RiskModel(books, today),
  ].map((model) => figuresOf(model, member, books));

  const cusips = [...new Set(steps.flatMap(({ securities }) => [...securities.keys()]))].sort();
  const parts = cusips.map((cusip) => {
    const [then, moved, priced, now] = steps.map(({ securities }) => securities.get(cusip) ?? NO_PARTS);
    const charged = ({ volatility, fails }: typeof then): number => volatility + fails;
    // A loss comes of prices. It leaves the requirement because its position does.
    const lost = priced.markToMarket - then.markToMarket;
    const settled = steps[2].securities.has(cusip) ? 0 : lost;
    return {
      ...{ cusip, settled, addOns: priced.addOns - then.addOns },
      positions: charged(moved) - charged(then) + settled,
      prices: charged(priced) - charged(moved) + lost - settled,
      rules: sum(Object.values(now), Number) - sum(Object.values(priced), Number),
    };
  });

  // What follows from the other charges is shared between their two causes, by the size of each.
  const direct = totalOf(parts);
  const isNew = !earlier.reference.members.has(member);
  const sizes = (
    isNew ? [1, 0] : [Math.abs(direct.positions), Math.abs(direct.prices) || Number(direct.positions === 0)]
  ).map((size) => new Decimal(size));
  const ofPositions = (cents: number): number => apportion(cents, sizes)[0];
  const securities = parts.map(({ cusip, addOns, positions, prices, rules }) => ({
    ...{ cusip, rules, positions: positions + ofPositions(addOns), prices: prices + addOns - ofPositions(addOns) },
  }));

  const components = [...new Set(steps.toReversed().flatMap((each) => [...each.components.keys()]))].map((name) => {
    const [then, moved, priced, now] = steps.map((each) => each.components.get(name) ?? 0);
    const positions = ADD_ONS.includes(name)
      ? ofPositions(priced - then)
      : name === 'markToMarket'
        ? sum(parts, ({ settled }) => settled)
        : moved - then;
    return { name, positions, prices: priced - then - positions, rules: now - priced };
  });
  // Each view has rounded those shares by itself, so the largest takes the odd cents.
  const [largest] = components
    .filter(({ name }) => ADD_ONS.includes(name))
    .sort((a, b) => Math.abs(changeOf(b)) - Math.abs(changeOf(a)));
  const odd = totalOf(securities).positions - totalOf(components).positions;
  largest.positions += odd;
  largest.prices -= odd;

  const [whole, required] = [totalOf(components), formatCents(sum(steps[0].components.values(), Number))];
  const words = (cents: number): string =>
    `${cents < 0 ? 'took off' : 'added'} ${grouped(formatCents(Math.abs(cents)))}`;
  const isMoved = ({ positions, prices, rules }: Cents): boolean => positions !== 0 || prices !== 0 || rules !== 0;
  return {
    ...{ date, required, ...shown(whole) },
    answer: `On ${date} it was ${isNew ? 'not a member yet' : grouped(required)}. Since then positions ${words(whole.positions)}, prices and volatility ${words(whole.prices)}, and the rules ${words(whole.rules)}.`,
    components: components.filter(isMoved).map((each) => ({ name: each.name, ...shown(each) })),
    securities: securities
      .filter(isMoved)
      .sort((a, b) => Math.abs(changeOf(b)) - Math.abs(changeOf(a)))
      .map((each) => ({
        cusip: each.cusip || null,
        symbol: (each.cusip && books.reference.security(each.cusip).symbol) || null,
        ...shown(each),
      })),
  };
}
