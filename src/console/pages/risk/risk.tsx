import type { ComponentType } from 'preact';
import type { Session } from '../../../server/routes/operations.ts';
import { DayPicker, datesOf, Tabs, useDays } from '../../parts/layout.tsx';
import { Failure } from '../../parts/loading.tsx';
import { usePlace } from '../../place.ts';
import { may, type Right } from '../../roles.ts';
import { Backtest } from './backtest.tsx';
import { Defaults } from './defaults.tsx';
import { Disclosure } from './disclosure.tsx';
import { Liquidity } from './liquidity.tsx';
import { Margin } from './margin.tsx';
import { Stress } from './stress.tsx';

const TABS: readonly { name: string; View: ComponentType<{ session: Session }>; needs?: Right }[] = [
  { name: 'margin', View: Margin },
  { name: 'backtest', View: Backtest, needs: 'analyse' },
  { name: 'stress', View: Stress, needs: 'analyse' },
  { name: 'liquidity', View: Liquidity },
  { name: 'defaults', View: Defaults },
  { name: 'disclosure', View: Disclosure, needs: 'audit' },
];

export function Risk({ session }: { session: Session }) {
  const { tab, date } = usePlace().params;
  const offered = TABS.filter(({ needs }) => may(session, needs));
  const { name: chosen, View } = offered.find(({ name }) => name === tab) ?? offered[0];
  return (
    <>
      <div class="row">
        <h1>Risk</h1>
        <div class="grow">
          <Tabs names={offered.map(({ name }) => name)} chosen={chosen} />
        </div>
        <DayPicker dates={datesOf(useDays().value)} date={date} blank="Now" />
      </div>
      {tab !== chosen && TABS.some(({ name }) => name === tab) ? (
        <Failure error={new Error(`The role ${session.role} may not see this page.`)} />
      ) : (
        <View session={session} />
      )}
    </>
  );
}
