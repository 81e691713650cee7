// What members and the house do in the Obligation Warehouse through a simulated day.
import { formatCents, formatMicros, valueCents } from '../../events/amounts.ts';
import type { Item } from '../../events/outcomes/warehouse.ts';
import type { SubmissionInput } from '../../events/vocabulary.ts';
import { pricedPer } from '../../projections/reference.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { near } from './listings.ts';
import type { Scene } from './scene.ts';

type Acts = Generator<SubmissionInput>;

/** The listing that leaves CNS on the seventh day. */
const EXITING = 13;

const itemsOf = ({ books }: Scene, status: Item['status']): Item[] =>
  books.warehouse.cusips().flatMap((cusip) => books.warehouse.itemsIn(cusip).filter((item) => item.status === status));

export function* houseNotices({ books, members, listings, date, dayIndex }: Scene): Acts {
  const recaps = calendarOf(books).settlementDay(date, 7);
  if (dayIndex % 10 === 0 && recaps) yield { type: 'RecapsDay', date: recaps };
  if (dayIndex === 0) {
    for (const member of members.filter((_, rank) => rank % 4 !== 3))
      yield { type: 'PairOffDesignation', member, eligible: true };
  }
  if (dayIndex === 6) yield { ...listings[EXITING].details, cnsEligible: false };
}

/** The largest members trade ex-clearing in a few securities, both ways, so that there is something to pair off. */
export function* newItems(scene: Scene): Acts {
  const { books, random, date } = scene;
  const dealers = scene.members.slice(0, 4);
  const settlementDate = calendarOf(books).settlementDay(date, 1) ?? date;
  for (let count = 1; count <= 12; count++) {
    const { details, priceMicros, lot } = random.pick([0, 0, 6, 11, 14].map((index) => scene.listings[index]));
    const { cusip } = details;
    const deliverer = random.skewed(dealers);
    const receiver = random.skewed(dealers.filter((dealer) => dealer !== deliverer));
    const quantity = lot * random.integer(1, 4);
    const price = near(priceMicros, 0.003 * random.normal());
    if (count === 12) {
      if (!books.reference.security(cusip).cnsEligible)
        yield { type: 'AcatsTransfer', deliverer, receiver, cusip, quantity };
      else if (calendarOf(books).isTradingDay(date)) {
        yield {
          type: 'Trade',
          tradeId: 'SP1',
          tradeDate: date,
          cusip,
          buyer: receiver,
          seller: deliverer,
          quantity,
          price: formatMicros(price),
          special: true,
        };
      }
      continue;
    }
    const money = formatCents(valueCents(quantity, price, pricedPer(books.reference.security(cusip))));
    const terms = { type: 'Obligation', deliverer, receiver, cusip, quantity, money, settlementDate } as const;
    const id = `X-${date}-${count}`;
    const excludeFromCns = random.chance(0.7);
    yield { ...terms, id, submitter: deliverer, excludeFromCns };
    if (random.chance(0.5)) yield { ...terms, id: `${id}R`, submitter: receiver, excludeFromCns };
  }
}

export function* answers(scene: Scene): Acts {
  const { random } = scene;
  for (const { id: obligation, deliverer, receiver } of itemsOf(scene, 'uncompared')) {
    if (random.chance(0.75))
      yield { type: 'AdvisoryResponse', member: receiver, obligation, response: random.chance(0.85) ? 'affirm' : 'dk' };
    else if (random.chance(0.2))
      yield { type: 'WarehouseInstruction', member: deliverer, obligation, instruction: 'cancel' };
  }
}

export function* deliveries(scene: Scene): Acts {
  const { random, date } = scene;
  for (const item of itemsOf(scene, 'open').filter(({ settlementDate }) => settlementDate <= date)) {
    const { id: obligation, deliverer: member, receiver, quantity } = item;
    if (item.delivererMark === 'deliver' || random.chance(item.source === 'balance-order' ? 0.7 : 0.25)) {
      yield {
        type: 'ObligationDelivery',
        member,
        obligation,
        quantity: random.chance(0.8) ? quantity : random.integer(1, quantity),
      };
    } else if (random.chance(0.1)) {
      yield { type: 'WarehouseInstruction', member, obligation, instruction: 'deliver' };
    } else if (random.chance(0.05)) {
      for (const party of [member, receiver])
        yield { type: 'WarehouseInstruction', member: party, obligation, instruction: 'close' };
    } else if (random.chance(0.12)) {
      yield { type: 'PairOffDesignation', member: receiver, obligation, eligible: random.chance(0.7) };
    }
  }
}
