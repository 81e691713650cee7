import { BuyInExecution, BuyInNotice, shrinkNotices } from './buy-ins.ts';
import { CusipChange, StockSplit } from './conversions.ts';
import { CashDividend, OfferResult, ReorganizationElection, VoluntaryOffer } from './corporate-actions.ts';
import * as day from './day.ts';
import * as instructions from './instructions.ts';
import * as netting from './netting.ts';
import * as reference from './reference.ts';
import * as rulebook from './rulebook.ts';
import * as warehouse from './warehouse.ts';

/** A rule bears its submission's name. It gives a reason to refuse and changes nothing, or carries the submission out. */
const RULES = {
  ...reference,
  ...day,
  ...netting,
  ...instructions,
  ...warehouse,
  BuyInNotice,
  BuyInExecution,
  StockSplit,
  CusipChange,
  CashDividend,
  VoluntaryOffer,
  ReorganizationElection,
  OfferResult,
  ...rulebook,
};

const PARTIES = ['member', 'buyer', 'seller', 'submitter', 'deliverer', 'receiver'];
const NEED_CURRENT_CUSIP = [
  'Trade',
  'AcatsTransfer',
  'Obligation',
  'StockSplit',
  'CusipChange',
  'CashDividend',
  'VoluntaryOffer',
  'OfferResult',
];

function screen(house, submission, security) {
  const { type, cusip } = submission;
  const members = PARTIES.flatMap((party) => submission[party] ?? []);
  if (type !== 'Member' && members.some((member) => !house.members.has(member))) return 'unknown member';
  if (type !== 'Security' && cusip && !security) return 'unknown security';
  if (security?.successor && NEED_CURRENT_CUSIP.includes(type)) return 'the CUSIP has changed';
}

/** Gives `accepted`, `repeated` or `refused`, and for a refusal the reason. */
export function submit(house, submission) {
  const { type, id, tradeId, tradeDate, cusip } = submission;
  const key = type === 'Trade' ? `${tradeDate} ${tradeId}` : id;
  const content = JSON.stringify(submission);
  if (house.accepted.get(key) === content) return { verdict: 'repeated' };
  if (house.accepted.has(key)) return { verdict: 'refused', reason: 'the id is taken' };

  const security = house.securities.get(cusip);
  const reason = screen(house, submission, security) ?? RULES[type](house, submission, security);
  if (reason) return { verdict: 'refused', reason };
  if (key) house.accepted.set(key, content);
  for (const each of house.securities.values()) shrinkNotices(each);
  return { verdict: 'accepted' };
}
