import type { EventOf } from '../../../events/vocabulary.ts';
import type { Edition } from '../../../projections/rulebook.ts';
import { builtInCalendar } from '../calendar/holidays.ts';
import { assumed, type Dated, filed, published } from './dated.ts';
import { FUND_EDITION } from './fund-edition.ts';
import { PAIR_OFF_EXCLUSIONS, type ParameterName, type Parameters } from './parameters.ts';

/** The behaviour of the rules in this release. */
export const REVISION = 3;

/** Each parameter's values, oldest first. */
const BUILT_IN: { [Name in ParameterName]: Dated<Parameters[Name]>[] } = {
  settlementCycle: [
    published(3, 'SEC Rule 15c6-1'),
    published(2, 'SEC Rule 15c6-1 as amended in 2017', '2017-09-05'),
    published(1, 'SEC Rule 15c6-1 as amended in 2023', '2024-05-28'),
  ],
  'priority.high': [published(64, "DTCC's member guides")],
  'priority.normal': [published(68, "DTCC's member guides")],
  'priority.codes': [assumed([64, 68], 'Only these two codes are public')],
  'idNet.inForce': [
    filed(true, 'Procedure VII.E.4(d)'),
    published(false, 'SR-NSCC-2024-008, as reported second-hand', '2024-11-15'),
  ],
  'exemptions.levelTwo': [
    assumed(true, 'Procedure VII.D. It is reported to have ended, on a date that we could not find'),
  ],
  'buyIn.noticeDays': [filed(2, 'Procedure VII.J.1')],
  'buyIn.retransmittalDays': [filed(1, 'Procedure VII.J.1')],
  'buyIn.priceFactor': [assumed(10, "Procedure X leaves an execution's price to the members")],
  'acats.settlesApart': [
    filed(false, 'Procedure VII.E.4 as in SR-NSCC-2013-13'),
    filed(true, "Procedure XVIII; the date is the SEC's approval", '2014-05-29'),
  ],
  'dividend.lateTradeDays': [filed(2, 'Procedure VII.G.2')],
  'dividend.daysKept': [assumed(90, 'Long enough to notice a wrong rate')],
  'warehouse.reclaimDays': [filed(2, 'Procedure II.A.C.6')],
  'stockBorrow.inForce': [
    filed(true, 'Addendum C'),
    assumed(false, 'SR-NSCC-2013-13 ended the programme; its last day is our assumption', '2014-03-15'),
  ],
  'stockBorrow.feeWeightedOrder': [
    filed(true, 'Addendum C step 2, before SR-NSCC-2008-01'),
    filed(false, 'SR-NSCC-2008-01', '2008-03-28'),
  ],
  'stockBorrow.bansAffiliates': [
    filed(false, 'Addendum C as in SR-NSCC-2008-01'),
    published(true, 'Addendum C as in SR-NSCC-2013-13; the date is from other public material', '2010-09-03'),
  ],
  'stockBorrow.bansBonds': [
    filed(false, 'Addendum C as in SR-NSCC-2008-01'),
    published(true, 'Addendum C as in SR-NSCC-2013-13; the date is from other public material', '2010-09-03'),
  ],
  'stockBorrow.offerCutoffDays': [filed(2, 'Addendum C, note 1')],
  'fees.shortCover': [assumed('0.00', 'Addendum C step 8 names the fee but no amount')],
  'fees.longAllocation': [assumed('0.00', 'Addendum C step 8 names the fee but no amount')],
  'warehouse.moneyTolerance': [assumed('0.00', 'The real tolerance is not public')],
  'recaps.minimumAge': [filed(2, 'SR-NSCC-2013-11, note 3')],
  'pairOff.inForce': [
    filed(false, 'SR-NSCC-2013-11 added it'),
    assumed(true, 'The day that SR-NSCC-2013-11 was approved; the real start was announced by notice', '2014-01-07'),
  ],
  'pairOff.exclusions': [filed([...PAIR_OFF_EXCLUSIONS], 'SR-NSCC-2013-11')],
  'prices.daysKept': [assumed(800, 'Enough for the longest value-at-risk window')],
  ...FUND_EDITION,
};

export const builtInParameters = (): Edition['parameters'] =>
  Object.entries(BUILT_IN).flatMap(([name, values]) => values.map((dated) => ({ name, ...dated })));

/** What a new log records first, so that no later release can change its days. */
export function builtInEdition(): EventOf<'RulebookEdition'> {
  return {
    type: 'RulebookEdition',
    revision: REVISION,
    parameters: builtInParameters(),
    calendar: builtInCalendar(),
  };
}
