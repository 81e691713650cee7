import { isBond } from '../../projections/reference.ts';
import { InputError } from '../errors.ts';
import { ShareHistory } from '../regulation-sho/share-history.ts';
import { LIST_BEGAN, levelOf } from '../regulation-sho/threshold-list.ts';
import { defineReport } from './report.ts';

export const thresholdHistory = defineReport({
  description: "The level that one security's fails were held to at each close. It is blank with no count of shares.",
  columns: { date: 'date', level: 'integer', sharesOutstanding: 'integer', countedOn: 'date' },
  filters: ['cusip'],
  isRestated: true,
  isHistory: true,
  async rows({ view: { log, books }, filter: { cusip }, days: { from = '' } }) {
    if (cusip === undefined) throw new InputError('the threshold-history report needs a cusip');
    if (!books.reference.cusips.has(cusip) || isBond(books.reference.security(cusip))) return [];
    const history = await ShareHistory.of(log);
    return (await log.closes(books.position))
      .filter(({ date, position }) => position > log.first && date >= LIST_BEGAN && date >= from)
      .map(({ date }) => {
        const shares = history.sharesOn(cusip, date);
        const level = shares && levelOf(shares.quantity);
        return { date, level, sharesOutstanding: shares?.quantity, countedOn: shares?.date };
      });
  },
});
