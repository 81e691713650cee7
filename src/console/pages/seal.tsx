import type { ReportRow } from '../../reports/report.ts';
import type { SignedSeals } from '../../server/routes/attestations.ts';
import { Loaded, useAnswer } from '../parts/loading.tsx';

function Signature({ day, seals: { publicKey, signed } }: { day: ReportRow; seals: SignedSeals }) {
  if (publicKey === null)
    return <p class="muted">Not signed here: this server has no signing key, and knows of no signature.</p>;
  const own = signed.find(({ date }) => date === day.date);
  if (!own) return <p class="bad">This seal has not been signed.</p>;
  if (own.seal !== day.seal || own.position !== day.position) {
    return (
      <p class="error" role="alert">
        <strong>The log is not the one that was signed.</strong> The seal signed at {own.time} was{' '}
        <code>{own.seal}</code>
      </p>
    );
  }
  return (
    <p>
      <strong class="good">Signed</strong> at {own.time} by <code>{publicKey}</code>
    </p>
  );
}

/** `day` is a row of the days report. */
export function Seal({ day }: { day: ReportRow }) {
  return (
    <div class="stack seal">
      <p>
        Ran under <strong>revision {day.revision}</strong> of the rules. Seal <code>{day.seal}</code>
      </p>
      <Loaded load={useAnswer<SignedSeals>('attestations')}>{(seals) => <Signature day={day} seals={seals} />}</Loaded>
    </div>
  );
}
