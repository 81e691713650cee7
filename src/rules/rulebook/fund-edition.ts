import { assumed, type Dated, filed, published } from './dated.ts';
import type { fundParameters } from './fund-parameters.ts';
import type { Parameters } from './parameters.ts';

const FLOOR = 'The floor in Procedure XV.I(A)(1)(a); the real rate is not public';

export const FUND_EDITION: { [Name in keyof typeof fundParameters]: Dated<Parameters[Name]>[] } = {
  'fund.var.form': [
    assumed('ewma', 'Procedure XV allows any accepted model'),
    published('highest', 'Public SEC orders of 2018', '2018-02-26'),
    filed('gap-added', 'Procedure XV.I(A)(1)(a)(i); the date is from public orders', '2023-08-08'),
  ],
  'fund.var.deviations': [
    assumed('2.326348', '99% of a normal distribution; Procedure XV requires at least 2'),
    assumed(
      '2.649492',
      "99% of a Student t with 4 degrees of freedom; SR-NSCC-2014-802's own method was not seen",
      '2014-05-27',
    ),
  ],
  'fund.var.horizonDays': [assumed(3, 'Three days to close out')],
  'fund.var.windowDays': [assumed(253, 'The least that Procedure XV.I(A)(1)(a)(i) allows')],
  'fund.var.decay': [assumed('0.97', 'The real factor is not public')],
  'fund.var.minimumReturns': [assumed(60, 'Procedure XV leaves this to discretion')],
  'fund.var.minimumCoverage': [assumed('90', 'Procedure XV leaves this to discretion')],
  'fund.gap.threshold': [assumed('30', 'The most that Procedure XV.I(A)(1)(a)(i) allows')],
  'fund.gap.largest': [
    published('10', 'Public SEC orders of 2018'),
    assumed('10', 'The real rate is not public', '2023-08-08'),
  ],
  'fund.gap.second': [assumed('5', 'The real rate is not public')],
  'fund.haircut.illiquid': [assumed('10', FLOOR)],
  'fund.haircut.complex': [assumed('2', FLOOR)],
  'fund.haircut.priceThreshold': [filed('5.00', 'Procedure XV.I(A)(1)(a)(ii) as it stood before 2021, as an example')],
  'fund.bonds.maturityYears': [assumed([5, 10], 'The real groups are not public')],
  'fund.bonds.investmentGrade': [assumed('BBB-', 'The real groups are not public')],
  'fund.bonds.corporate': [assumed({ investmentGrade: ['2', '2', '2'], highYield: ['2', '2', '2'] }, FLOOR)],
  'fund.bonds.municipal': [assumed({ percents: ['2', '2', '2'] }, FLOOR)],
  'fund.bonds.municipalThreshold': [
    assumed('BBB+', 'The lowest that Procedure XV.I(A)(1)(a)(iii)(B) allowed as first filed'),
    assumed('A-', 'Procedure XV.I(A)(1)(a)(iii)(B) takes in BBB+; the date is ours', '2020-02-13'),
  ],
  'fund.bonds.sectors': [assumed({ factors: [] }, 'Every factor is 1 until calibrated')],
  'fund.fails.form': [
    filed('by-rating', 'Procedure XV.I(A)(1)(d)'),
    published('shorts-by-age', 'Public in outline, as changed in 2025', '2025-11-25'),
  ],
  'fund.fails.byRating': [filed(['5', '5', '5', '5', '10', '10', '20'], 'Procedure XV.I(A)(1)(d)')],
  'fund.fails.byAge': [
    assumed(
      [
        { fromDay: 1, percent: '5' },
        { fromDay: 5, percent: '15' },
        { fromDay: 11, percent: '20' },
        { fromDay: 21, percent: '100' },
      ],
      'The outline is public; the rates are ours',
    ),
  ],
  'fund.premium.base': [
    published('all-charges', 'Public in outline'),
    filed('volatility', 'Procedure XV.I(B)(2)', '2023-02-01'),
  ],
  'fund.premium.ratioCap': [published(null, 'Public in outline'), filed('2', 'Procedure XV.I(B)(2)', '2023-02-01')],
  'fund.floor': [
    assumed({ directional: '0', balanced: '0' }, 'Procedure XV has it from 2018-02-26; the rates are not public'),
  ],
  'fund.familyIssued': [
    published(null, 'No such charge on every member'),
    filed({ shares: '100', bonds: '80' }, 'Procedure XV.I(A)(1)(a)(iv); the date is from public orders', '2017-09-07'),
  ],
  'fund.differential.multiplier': [
    filed('0', 'Procedure XV had no differential'),
    assumed('1', 'Procedure XV has the differential; the multiplier is not public', '2016-12-19'),
  ],
  'fund.coverage.inForce': [
    filed(false, 'Procedure XV had none'),
    filed(true, 'Procedure XV.I(A)(1)(f)', '2016-12-19'),
  ],
  'fund.backtesting.inForce': [
    filed(false, 'Procedure XV had none'),
    filed(true, 'Procedure XV.I(B)(3)', '2016-10-26'),
  ],
  'fund.history.days': [filed(100, 'Procedure XV.I(A)(1)(e), (f)')],
  'fund.history.decay': [assumed('0.97', 'The real factor is not public')],
  'fund.intraday.threshold': [filed(null, 'Procedure XV had none'), filed('80', 'Procedure XV.I(B)(5)', '2016-12-19')],
  'fund.minimum': [
    published('10000.00', "NSCC's published minimum"),
    filed('250000.00', 'Procedure XV.II(A)', '2021-08-11'),
  ],
  'fund.creditLines': [assumed('0.00', 'None until amended')],
  'fund.loss.meanDays': [
    assumed(1, 'By the requirements of the last close'),
    filed(70, 'Rule 4, section 4', '2018-08-28'),
  ],
  'fund.loss.eventDays': [assumed(null, 'No defaulter shares a loss'), filed(10, 'Rule 4, section 4', '2018-08-28')],
  'fund.loss.renewalDays': [filed(250, 'Rule 4, section 5')],
  'fund.houseContribution': [assumed('0.00', 'None until amended')],
};
