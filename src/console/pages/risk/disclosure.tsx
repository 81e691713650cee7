import { Card, datesOf, useDays } from '../../parts/layout.tsx';
import { ReportTable } from '../../parts/table.tsx';
import { usePlace } from '../../place.ts';

/** Each day takes a stress test. */
const DAYS = 5;

export function Disclosure() {
  const { date } = usePlace().params;
  const dates = datesOf(useDays().value)
    .filter((each) => each <= (date ?? each))
    .slice(-DAYS);
  return (
    <Card title="This log's figures, of the kinds that NSCC publishes each quarter">
      <p class="muted">
        The top five share is the five largest members' percentage of all unsettled positions. The Cover 1 loss is the
        largest stress loss beyond a member's own deposit. The liquidity need is the most cash that one default would
        take.
      </p>
      {dates.length > 0 && <ReportTable id="disclosure" query={{ from: dates[0], through: dates.at(-1) }} />}
    </Card>
  );
}
