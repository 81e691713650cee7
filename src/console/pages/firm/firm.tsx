import { Tabs } from '../../parts/layout.tsx';
import { usePlace } from '../../place.ts';
import { FirmMargin } from './margin.tsx';
import { Reconcile } from './reconcile.tsx';

export function Firm() {
  const chosen = usePlace().params.tab === 'reconciliation' ? 'reconciliation' : 'margin';
  return (
    <>
      <div class="row">
        <h1>Your files</h1>
        <Tabs names={['margin', 'reconciliation']} chosen={chosen} />
      </div>
      <p class="muted">The server reads these files for this answer alone. Nothing of them is recorded in its log.</p>
      {chosen === 'margin' ? <FirmMargin /> : <Reconcile />}
    </>
  );
}
