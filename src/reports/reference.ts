import { toCents } from '../../events/amounts.ts';
import { dateOfDay } from '../../events/dates.ts';
import { STREET } from '../../projections/memberships.ts';
import { defineReport } from './report.ts';

export const members = defineReport({
  description: 'The members.',
  columns: {
    member: 'text',
    name: 'text',
    creditRating: 'integer',
    netCapital: 'amount',
    idNetAgency: 'flag',
    status: 'text',
  },
  filters: ['member'],
  rows(query) {
    const { reference, memberships } = query.view.books;
    return query
      .ofMember(
        reference.members.names
          .filter((member) => member !== STREET || !memberships.street)
          .map((member) => reference.member(member)),
      )
      .map(({ member, name, creditRating, netCapital, idNetAgency }) => ({
        member,
        name,
        creditRating,
        netCapital: netCapital === undefined ? undefined : toCents(netCapital),
        idNetAgency,
        status: memberships.endOf(member) ?? 'active',
      }));
  },
});

export const securities = defineReport({
  description: 'The listed securities, and the CUSIP that has replaced each, if one has.',
  columns: {
    cusip: 'text',
    symbol: 'text',
    description: 'text',
    class: 'text',
    cnsEligible: 'flag',
    whenIssued: 'flag',
    maturity: 'date',
    rating: 'text',
    replacedBy: 'text',
  },
  filters: ['cusip'],
  rows(query) {
    const { reference, corporateActions } = query.view.books;
    return query
      .cusips(() => reference.cusips.names)
      .map((cusip) => ({
        symbol: undefined,
        description: undefined,
        maturity: undefined,
        rating: undefined,
        ...reference.security(cusip),
        replacedBy: corporateActions.in(cusip).successor,
      }));
  },
});

export const closes = defineReport({
  description: 'The closing prices that the books hold, as they were submitted.',
  columns: { cusip: 'text', date: 'date', price: 'price' },
  filters: ['cusip'],
  *rows(query) {
    const { reference, prices } = query.view.books;
    for (const cusip of query.cusips(() => reference.cusips.names)) {
      const { days = [], pricesMicros = [] } = prices.historyOf(cusip) ?? {};
      for (const [index, day] of days.entries()) yield { cusip, date: dateOfDay(day), price: pricesMicros[index] };
    }
  },
});
