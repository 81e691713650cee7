import { formatMicros, toMicros } from '../events/amounts.ts';
import { laterOf } from '../events/dates.ts';
import type { FieldsOf, Outcome } from '../events/vocabulary.ts';
import { convertedPrice } from './prices.ts';
import { type CurrentSubmission, type Projection, replaceIn } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export type Offer = FieldsOf<'OfferAnnounced'> & { frozen?: true };
export type Entitlements = FieldsOf<'EntitlementsSet'> & {
  distributed?: Pick<FieldsOf<'SharesDistributed'>, 'date' | 'terms'>;
};
export type Dividend = FieldsOf<'DividendAnnounced'>;
export type Conversion = FieldsOf<'ConversionAnnounced'>;

export type Converted = FieldsOf<'LineageExtended'>;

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
  /** The conversions that have been carried out under this CUSIP. It is empty through revision 2. */
  readonly converted: readonly Converted[];
  /** The CUSIP that this one continues, if it was new at that change. */
  readonly predecessor?: { cusip: string; effective: string };
  /** The cash in lieu of recent actions, member by member. */
  readonly fractions: readonly FieldsOf<'FractionsPaid'>[];
  /** The latest close whose entitlements are no longer kept. */
  readonly droppedThrough?: string;
}

const NONE: Actions = { elections: [], dividends: [], entitlements: [], conversions: [], converted: [], fractions: [] };

type DividendName = Pick<Dividend, 'recordDate' | 'payableDate' | 'kind' | 'newCusip'>;

export const sameDates = (a: DividendName, b: DividendName): boolean =>
  a.recordDate === b.recordDate && a.payableDate === b.payableDate;

export const sameDividend = (a: DividendName, b: DividendName): boolean =>
  sameDates(a, b) && a.kind === b.kind && a.newCusip === b.newCusip;

export const isSplit = (conversion: Conversion): boolean => conversion.newCusip === conversion.cusip;
const sameEvent = (a: Conversion, b: Conversion): boolean => a.effective === b.effective && isSplit(a) === isSplit(b);

/** Each security's corporate actions: those that have been announced, and what must be kept of those carried out. */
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
            (each) => sameDividend(each, { ...outcome, payableDate: outcome.payableDate ?? each.payableDate }),
            undefined,
          ),
        );
        break;
      case 'EntitlementsSet': {
        const { type: _, ...set } = outcome;
        const isSame = (old: Entitlements): boolean => sameDividend(old, set);
        const { distributed } = this.in(set.cusip).entitlements.find(isSame) ?? {};
        this.update(set.cusip, ({ entitlements }) => replaceIn(entitlements, isSame, { ...set, distributed }));
        break;
      }
      case 'SharesDistributed':
        this.update(outcome.cusip, ({ entitlements }) => {
          for (const each of entitlements)
            if (sameDividend(each, outcome)) each.distributed = { date: outcome.date, terms: outcome.terms };
        });
        break;
      case 'LineageExtended': {
        const { type: _, ...done } = outcome;
        this.update(done.cusip, ({ converted }) => converted.push(done));
        if (!isSplit(done) && !done.merges)
          this.update(done.newCusip, (actions) =>
            Object.assign(actions, { predecessor: { cusip: done.cusip, effective: done.effective } }),
          );
        break;
      }
      case 'FractionsPaid': {
        const { type: _, ...paid } = outcome;
        this.update(paid.cusip, ({ fractions }) =>
          replaceIn(fractions, ({ action }) => action === paid.action, paid.rows.length > 0 ? paid : undefined),
        );
        break;
      }
      case 'DayClosed':
        this.dropThrough(outcome.date);
        break;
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

  private dropThrough(date: string): void {
    const isKept = ({ keptThrough }: { keptThrough: string }): boolean => keptThrough > date;
    this.bySecurity.updateWhere(
      ({ entitlements, fractions }) => !entitlements.every(isKept) || !fractions.every(isKept),
      (actions) => {
        for (const each of actions.entitlements)
          if (!isKept(each) && each.paidOn && !each.outsideCns)
            actions.droppedThrough = laterOf(each.accrued, actions.droppedThrough ?? '');
        actions.entitlements = actions.entitlements.filter(isKept);
        actions.fractions = actions.fractions.filter(isKept);
      },
    );
  }

  private withdraw({ cusip, action, date, payableDate, ...kind }: FieldsOf<'CorporateActionWithdrawn'>): void {
    this.update(cusip, (actions) => {
      if (action === 'merger') actions.merger = undefined;
      else if (payableDate !== undefined)
        actions.dividends = actions.dividends.filter(
          (each) => !sameDividend(each, { ...kind, recordDate: date, payableDate }),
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
    const { offer, elections, dividends, conversions, merger, ...past } = this.in(done.cusip);
    const cusip = done.newCusip;
    this.bySecurity.set(this.reference.cusips.indexOf(done.cusip), {
      ...NONE,
      ...past,
      splitOn: undefined,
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
