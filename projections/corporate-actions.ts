import { formatMicros, toMicros } from '../events/amounts.ts';
import type { FieldsOf, Outcome } from '../events/vocabulary.ts';
import { convertedPrice } from './prices.ts';
import { type CurrentSubmission, type Projection, replaceIn } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export type Offer = FieldsOf<'OfferAnnounced'> & { frozen?: true };
export type Entitlements = FieldsOf<'EntitlementsSet'>;
export type Dividend = FieldsOf<'DividendAnnounced'>;
export type Conversion = FieldsOf<'ConversionAnnounced'>;

export interface Actions {
  readonly offer?: Offer;
  /** Who elected into G or H under the offer, and at which log position. */
  readonly elections: readonly { member: string; subAccount: string; position: number }[];
  readonly dividends: readonly Dividend[];
  /** The dividends whose record date has passed. */
  readonly entitlements: readonly Entitlements[];
  readonly conversions: readonly (Conversion & { position: number })[];
  /** It stays once carried out, to close what comes in late. */
  readonly merger?: FieldsOf<'MergerAnnounced'>;
  /** The effective date of the latest split carried out. */
  readonly splitOn?: string;
  /** The CUSIP under which the security now continues. */
  readonly successor?: string;
  /** The effective date of that change, if the successor was live already and kept its own prices. */
  readonly mergedOn?: string;
}

const NONE: Actions = { elections: [], dividends: [], entitlements: [], conversions: [] };

export const sameDates = (a: Dividend, b: Dividend): boolean =>
  a.recordDate === b.recordDate && a.payableDate === b.payableDate;

export const isSplit = (conversion: Conversion): boolean => conversion.newCusip === conversion.cusip;
const sameEvent = (a: Conversion, b: Conversion): boolean => a.effective === b.effective && isSplit(a) === isSplit(b);

/** Offers, dividends, splits and CUSIP changes that have been announced and not yet carried out. */
export class CorporateActions implements Projection {
  private readonly bySecurity: Records<Actions>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: CorporateActions,
  ) {
    this.bySecurity = sections.records('corporate-actions', NONE, parent?.bySecurity);
  }

  in(cusip: string): Actions {
    return this.bySecurity.get(this.reference.cusips.indexOf(cusip));
  }

  /** By the security's index in the reference. Undefined for the many that never had one. */
  at(index: number): Actions | undefined {
    return this.bySecurity.partitions.get(index);
  }

  all(): Actions[] {
    return this.bySecurity.all();
  }

  evolve(outcome: Outcome, { position, event }: CurrentSubmission): void {
    switch (outcome.type) {
      case 'OfferAnnounced': {
        const { type: _, ...offer } = outcome;
        this.update(offer.cusip, (actions) => Object.assign(actions, { offer }));
        break;
      }
      case 'OfferFrozen':
        this.update(outcome.cusip, ({ offer }) => Object.assign(offer ?? {}, { frozen: true }));
        break;
      case 'OfferEnded':
        this.update(outcome.cusip, (actions) => Object.assign(actions, { offer: undefined, elections: [] }));
        break;
      case 'PositionsJournalled':
        if (event?.type !== 'ReorganizationElection') break;
        this.update(event.cusip, ({ elections }) =>
          elections.push({ member: event.member, subAccount: event.subAccount, position }),
        );
        break;
      case 'DividendAnnounced': {
        const { type: _, ...dividend } = outcome;
        this.update(dividend.cusip, ({ dividends }) => dividends.push(dividend));
        break;
      }
      case 'DividendAccrued':
        this.update(outcome.cusip, ({ dividends }) =>
          replaceIn(
            dividends,
            ({ recordDate, payableDate }) =>
              recordDate === outcome.recordDate && payableDate === (outcome.payableDate ?? payableDate),
            undefined,
          ),
        );
        break;
      case 'EntitlementsSet': {
        const { type: _, ...set } = outcome;
        this.update(set.cusip, ({ entitlements }) => replaceIn(entitlements, (old) => sameDates(old, set), set));
        break;
      }
      case 'DayClosed': {
        const isKept = ({ keptThrough }: Entitlements): boolean => keptThrough > outcome.date;
        this.bySecurity.updateWhere(
          ({ entitlements }) => !entitlements.every(isKept),
          (actions) => Object.assign(actions, { entitlements: actions.entitlements.filter(isKept) }),
        );
        break;
      }
      case 'ConversionAnnounced': {
        const { type: _, ...conversion } = outcome;
        this.update(conversion.cusip, ({ conversions }) =>
          replaceIn(conversions, (old) => sameEvent(old, conversion), { ...conversion, position }),
        );
        break;
      }
      case 'MergerAnnounced': {
        const { type: _, ...merger } = outcome;
        this.update(merger.cusip, (actions) => Object.assign(actions, { merger }));
        break;
      }
      case 'CorporateActionWithdrawn':
        this.withdraw(outcome);
        break;
      case 'SecurityConverted':
        this.convert(outcome);
    }
  }

  private update(cusip: string, change: Parameters<Records<Actions>['update']>[1]): void {
    this.bySecurity.update(this.reference.cusips.indexOf(cusip), change);
  }

  private withdraw({ cusip, action, date, payableDate }: FieldsOf<'CorporateActionWithdrawn'>): void {
    this.update(cusip, (actions) => {
      if (action === 'merger') actions.merger = undefined;
      else if (action === 'dividend')
        actions.dividends = actions.dividends.filter(
          (each) => each.recordDate !== date || each.payableDate !== payableDate,
        );
      else
        replaceIn(
          actions.conversions,
          (each) => each.effective === date && isSplit(each) === (action === 'split'),
          undefined,
        );
    });
  }

  private convert(done: FieldsOf<'SecurityConverted'>): void {
    this.update(done.cusip, (actions) => {
      replaceIn(actions.conversions, (old) => sameEvent(old, done), undefined);
      if (isSplit(done) && done.newShares !== done.oldShares) actions.splitOn = done.effective;
      if (actions.offer?.price) actions.offer.price = formatMicros(convertedPrice(toMicros(actions.offer.price), done));
    });
    if (isSplit(done)) return;
    const { offer, elections, dividends, conversions, merger } = this.in(done.cusip);
    const cusip = done.newCusip;
    this.bySecurity.set(this.reference.cusips.indexOf(done.cusip), {
      ...NONE,
      entitlements: this.in(done.cusip).entitlements,
      successor: cusip,
      mergedOn: done.merges && done.effective,
    });
    this.update(cusip, (actions) => {
      actions.offer ??= offer && { ...offer, cusip };
      actions.merger ??= merger && { ...merger, cusip };
      actions.elections.push(...elections);
      actions.dividends.push(...dividends.map((dividend) => ({ ...dividend, cusip })));
      for (const next of conversions) {
        actions.conversions.push({ ...next, cusip, newCusip: isSplit(next) ? cusip : next.newCusip });
      }
    });
  }
}
