import type { Reconciliation } from '../../../firm/reconcile.ts';
import { Card, Caveats, Sentences } from '../../parts/layout.tsx';
import { DataTable, heading } from '../../parts/table.tsx';
import { FileField, FilesForm } from './files-form.tsx';

function Answer({ answer: { answer, breaks, days, checked, given, warnings } }: { answer: Reconciliation }) {
  return (
    <>
      <Caveats markings={[]} warnings={warnings} />
      <Card>
        <p class="answer">
          <strong class={breaks.length > 0 ? 'bad' : undefined}>{answer}</strong>
        </p>
        <p class="muted">
          A break is a figure of NSCC's ("theirs") that differs from the one rebuilt here ("ours"). Positive money is
          paid by the member.
        </p>
        {breaks.length > 0 && (
          <DataTable
            date={days.at(-1)?.date}
            id="breaks"
            kinds={{
              date: 'text',
              subAccount: 'text',
              security: 'text',
              line: 'text',
              theirs: 'price',
              ours: 'price',
              likelyCause: 'text',
            }}
            rows={breaks.map(({ cusip, field, cause, ...each }) => ({
              ...each,
              security: cusip ?? null,
              line: heading(field),
              likelyCause: cause ?? null,
            }))}
          />
        )}
      </Card>
      <Card title="Each day's settlement">
        <DataTable
          date={days.at(-1)?.date}
          id="reconciled-days"
          kinds={{
            date: 'text',
            positions: 'integer',
            trades: 'integer',
            theirs: 'amount',
            ours: 'amount',
            breaks: 'integer',
          }}
          rows={days}
        />
      </Card>
      <div class="pair">
        <Sentences title="What was checked" sentences={checked} />
        <Sentences title="What was taken as given" sentences={given} />
      </div>
    </>
  );
}

export const Reconcile = () => (
  <FilesForm path="reconciliations" action="Reconcile" View={Answer}>
    <FileField
      name="file"
      label="NSCC's statements, and your trades"
      hint="Accounting Summaries, Settlement and Miscellaneous Activity, and NSCC's trade file or your blotter."
      required
    />
  </FilesForm>
);
