import { Bars, bar } from '../../parts/bars.tsx';
import { Card } from '../../parts/layout.tsx';
import { Loaded, useReport } from '../../parts/loading.tsx';
import { ReportTable } from '../../parts/table.tsx';
import { usePlace } from '../../place.ts';

const DRAWN = 10;

export const isShort = (headline = ''): boolean => headline.includes('SHORT');

export function Liquidity() {
  const { date } = usePlace().params;
  return (
    <Card title="The most cash that the house would need if a member defaulted">
      <Loaded load={useReport('liquidity', { date })}>
        {({ headline, rows, date: on }) => (
          <>
            {headline && (
              <p class={isShort(headline) ? 'answer alarm' : 'answer'}>
                {on && `As of ${on}. `}
                {headline}
              </p>
            )}
            {rows.length > 1 && (
              <Bars
                bars={rows
                  .filter(({ cashNeeded }) => Number(cashNeeded) > 0)
                  .slice(0, DRAWN)
                  .map(({ member, cashNeeded }) => bar(member, String(cashNeeded), 'filled'))}
              />
            )}
            <ReportTable id="liquidity" query={{ date }} pageRows={DRAWN} empty="No member is active." />
          </>
        )}
      </Loaded>
    </Card>
  );
}
