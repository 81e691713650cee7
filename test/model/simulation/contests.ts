import { listed } from '../rules/books.ts';
import { MEMBERS } from './market.ts';

// Single submissions drawn at random seldom meet, so these set up the cases in which an order of precedence decides.

/** More is on offer than is likely to be needed, so the lender order decides whose shares are taken. */
export function* rivalLenders(m) {
  const { cusip } = m.long('A');
  for (const member of MEMBERS.filter(() => m.chance(0.7))) {
    const quantity = m.between(150, 500);
    yield { type: 'DepositoryMovement', member, cusip, quantity };
    yield { type: 'BorrowAvailability', member, cusip, date: m.now(), cycle: m.cycle(), quantity };
  }
}

/** Two notices claim nearly all of a long, and then some of it is sold. */
export function* rivalNotices(m) {
  const { member, cusip, quantity } = m.long('A');
  const half = Math.max(1, Math.floor(quantity / 2));
  for (const retransmittal of [m.chance(0.5), m.chance(0.5)]) {
    yield { type: 'BuyInNotice', id: m.id('N'), member, cusip, quantity: half, retransmittal };
  }
  const dates = { tradeDate: m.now(), settlementDate: m.now() };
  yield {
    type: 'Trade',
    tradeId: m.id('T'),
    ...dates,
    cusip,
    buyer: m.other(member),
    seller: member,
    quantity: m.partOf(half),
    price: m.price(cusip),
  };
}

/** A cash offer with an election to freeze at the close, or the result of one that is frozen. */
export function* cashOffer(m) {
  const frozen = listed(m.house).find(({ offer }) => offer?.frozen);
  if (frozen) return yield { type: 'OfferResult', cusip: frozen.cusip, acceptedPercent: m.pick(['100', '37']) };
  const { member, cusip, quantity } = m.long('A');
  yield { type: 'VoluntaryOffer', cusip, expiration: m.now(), protectDays: 0, price: '12.345' };
  yield { type: 'ReorganizationElection', member, cusip, quantity };
}

export function* agreedEnd(m) {
  const instruction = m.pick(['cancel', 'close']);
  const item = m.house.items.find(({ status }) => status === 'open');
  for (const member of item ? [item.deliverer, item.receiver] : [])
    yield { type: 'WarehouseInstruction', member, obligation: item.id, instruction };
}

export function* bothExemptions(m) {
  const scope = { member: m.member(), cusip: m.cusip(), date: m.now() };
  for (const level of [1, 2]) yield { type: 'Exemption', ...scope, level, quantity: m.quantity() };
}

/** A trade that is due today in a security that is not yet issued. */
export function* whenIssuedTrade(m) {
  const [cusip, buyer] = [m.cusip(), m.member()];
  yield { type: 'Security', cusip, class: m.house.securities.get(cusip)?.class ?? 'equity', whenIssued: true };
  const terms = { cusip, buyer, seller: m.other(buyer), quantity: m.quantity(), price: m.price(cusip) };
  yield { type: 'Trade', tradeId: m.id('T'), tradeDate: m.now(), settlementDate: m.now(), ...terms };
}
