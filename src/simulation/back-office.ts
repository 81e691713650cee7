// What members do about their CNS positions through a simulated day.
import { formatMicros, sum } from '../../events/amounts.ts';
import type { SubmissionInput, SubmissionOf } from '../../events/vocabulary.ts';
import { markOf } from '../rules/marks.ts';
import { barredFromLending } from '../rules/stock-borrow/availability.ts';
import { near } from './listings.ts';
import { allPositions, isStock, type Scene } from './scene.ts';

type Acts = Generator<SubmissionInput>;

/** Most shorts find their shares, some of them only in time for the day cycle. In a scarce security many do not. */
export function* deposits(scene: Scene, cycle: 'night' | 'day'): Generator<SubmissionOf<'DepositoryMovement'>> {
  const { books, random } = scene;
  for (const { details, scarcity } of scene.listings) {
    const { cusip } = details;
    for (const { member, quantity, age, subAccount } of books.accounts.positionsIn(cusip)) {
      if (subAccount !== 'A' && subAccount !== 'S') continue;
      const missing = -quantity - books.inventory.free(cusip, member);
      if (missing <= 0 || random.chance(cycle === 'day' ? 0.6 + scarcity / 2 : age > 1 ? 0.6 : 0.1 + scarcity))
        continue;
      const found = random.chance(scarcity) ? random.integer(1, missing) : missing;
      yield {
        type: 'DepositoryMovement',
        member,
        cusip,
        quantity: found,
        qualified: cycle === 'day' && random.chance(0.5),
      };
    }
  }
}

/** Customers take most of what was received. The large members keep some, which they can lend. */
export function* withdrawals({ books, random, members }: Scene): Generator<SubmissionOf<'DepositoryMovement'>> {
  for (const cusip of books.inventory.cusips()) {
    for (const { member, quantity } of books.inventory.holdingsIn(cusip)) {
      const taken = members.indexOf(member) < 3 ? Math.floor(quantity / 2) : quantity;
      if (taken > 0 && random.chance(0.8))
        yield { type: 'DepositoryMovement', member, cusip, quantity: -taken, qualified: false };
    }
  }
}

export function* morningInstructions(scene: Scene): Acts {
  const { books, random, date } = scene;
  const positions = allPositions(scene);
  const longs = positions.filter(({ quantity, subAccount }) => quantity > 0 && subAccount === 'A');
  for (const { member, cusip } of random.some(longs, 4))
    yield { type: 'PriorityOverride', member, cusip, date, cycle: 'both', level: 'high' };
  for (const { member, cusip, quantity } of random.some(longs, 2)) {
    yield { type: 'IndexReceiptDesignation', member, cusip, date, quantity: Math.ceil(quantity / 2) };
  }
  for (const { member, cusip, quantity, subAccount } of random.some(positions, 6)) {
    if (quantity < 0)
      yield {
        type: 'Exemption',
        member,
        cusip,
        date,
        level: random.pick([1, 2] as const),
        quantity: Math.ceil(-quantity / 2),
      };
    if (subAccount === 'C')
      yield { type: 'PriorityOverride', member, cusip, date, cycle: 'both', level: 'high', subAccount };
  }
  for (const { cusip, member: receiver } of random.some(longs, 1)) {
    const deliverer = random.pick(scene.members.filter((member) => member !== receiver));
    yield { type: 'AcatsTransfer', deliverer, receiver, cusip, quantity: 100 * random.integer(1, 5) };
  }
  for (const member of scene.members.slice(0, 3)) {
    for (const cusip of books.inventory.cusips().slice(0, 200)) {
      const quantity = Math.floor(books.inventory.free(cusip, member) / 3);
      if (
        quantity === 0 ||
        books.accounts.quantityOf(cusip, member, 'A') < 0 ||
        barredFromLending(books, member, cusip, date)
      )
        continue;
      yield {
        type: 'BorrowAvailability',
        member,
        cusip,
        date,
        cycle: random.pick(['night', 'day', 'both'] as const),
        quantity,
      };
    }
  }
}

/** Longs that the night cycle left unfilled give notice, elect under an offer, or go to Long Free; one act each. */
export function* afterNight(scene: Scene): Acts {
  const { books, random, date } = scene;
  const longs = allPositions(scene).filter(({ quantity, cusip }) => quantity > 0 && isStock(scene, cusip));
  const underOffer = longs.filter(
    ({ cusip, subAccount }) => subAccount === 'A' && books.corporateActions.in(cusip).offer,
  );
  for (const { member, cusip, quantity } of underOffer.slice(0, 2))
    yield { type: 'ReorganizationElection', member, cusip, quantity };

  const others = longs.filter(({ cusip }) => !books.corporateActions.in(cusip).offer);
  for (const [index, { member, cusip, subAccount, quantity }] of random.some(others, 12).entries()) {
    if (subAccount === 'R' || subAccount === 'S') continue;
    if (books.buyIns.openIn(cusip).some((notice) => notice.member === member)) continue;
    if (subAccount === 'E') yield { type: 'LongFreeTransfer', member, cusip, quantity, from: 'E', to: 'A' };
    else if (random.chance(0.3))
      yield { type: 'LongFreeTransfer', member, cusip, quantity: Math.ceil(quantity / 2), from: subAccount, to: 'E' };
    else
      yield {
        type: 'BuyInNotice',
        id: `BI-${date}-${index + 1}`,
        member,
        cusip,
        quantity,
        subAccount,
        retransmittal: random.chance(0.3),
      };
  }
}

export function* buyInExecutions({ books, random, date }: Scene): Acts {
  const inUse = new Set<string>();
  for (const open of books.buyIns.open()) {
    const { notice, cusip, expires, unfilled, liabilities } = open;
    const quantity = Math.min(
      unfilled,
      sum(liabilities, (liability) => liability.quantity),
    );
    // One execution in a security relieves its other notices, whose quantities are then not known here.
    if (expires !== date || quantity === 0 || inUse.has(cusip) || random.chance(0.25)) continue;
    inUse.add(cusip);
    yield {
      type: 'BuyInExecution',
      notice,
      quantity,
      price: formatMicros(near(markOf(books, cusip, date).priceMicros, 0.02)),
    };
  }
}
