import { beforeAndAfter } from '../../../firm/before-and-after.ts';
import type { MarginResult } from '../../../firm/margin.ts';
import { grouped } from '../../../reports/cells.ts';
import { Card, Caveats, Sentences } from '../../parts/layout.tsx';
import { DataTable, heading } from '../../parts/table.tsx';
import { FileField, FilesForm } from './files-form.tsx';

const TRADE = ['symbol', 'side', 'quantity', 'price'];

/** The trade to try goes as a blotter of one row. */
function prepare(form: FormData): void {
  const cells = TRADE.map((name) => String(form.get(name)).trim());
  for (const name of TRADE) form.delete(name);
  const row = cells.map((cell) => `"${cell.replaceAll('"', '""')}"`);
  if (cells[0] !== '' || cells[2] !== '') form.append('add', new Blob([`${TRADE}\n${row}\n`]), 'the trade to try');
}

function Answer({ answer }: { answer: MarginResult }) {
  const { whatIf, date, required, notes } = answer;
  const { components, securities, assumptions } = whatIf ?? answer;
  return (
    <>
      <Caveats markings={[]} warnings={[...new Set([...answer.warnings, ...(whatIf?.warnings ?? [])])]} />
      <Card>
        <p class="answer">
          At the close of {date} the margin is <strong>${grouped(required)}</strong>
          {whatIf && (
            <>
              , and with what was tried <strong>${grouped(whatIf.required)}</strong>
            </>
          )}
          .
        </p>
        <p class="muted">This is Novate's estimate from NSCC's published rules, and not NSCC's own figure.</p>
        {whatIf && (
          <DataTable
            date={date}
            id="before-and-after"
            kinds={{ component: 'text', before: 'amount', after: 'amount', change: 'amount' }}
            rows={beforeAndAfter(answer, whatIf).map((row) => ({ ...row, component: heading(row.name) }))}
          />
        )}
      </Card>
      <Card title={whatIf ? 'Its components, with what was tried' : 'Its components'}>
        <DataTable
          date={date}
          id="components"
          kinds={{ component: 'text', amount: 'amount', why: 'text' }}
          rows={components
            .filter(({ amount }) => Number(amount) !== 0)
            .map((each) => ({ ...each, component: heading(each.name) }))}
        />
      </Card>
      <Card title="What each security adds">
        <DataTable
          date={date}
          id="margin-by-security"
          kinds={{
            security: 'text',
            quantity: 'integer',
            price: 'price',
            value: 'amount',
            total: 'amount',
            reason: 'text',
            notes: 'text',
          }}
          rows={securities.map(({ flags, ...each }) => ({
            ...each,
            security: each.symbol ?? each.cusip,
            notes: flags.join('; '),
          }))}
          empty="Nothing is unsettled on that date."
        />
      </Card>
      <Sentences title="What was assumed" sentences={assumptions} />
      <Sentences title="How the files were read" sentences={notes} />
    </>
  );
}

export const FirmMargin = () => (
  <FilesForm path="margins" action="Work out the margin" prepare={prepare} View={Answer}>
    <div class="pair">
      <FileField
        name="file"
        label="Blotter or positions"
        hint="A date, a symbol or CUSIP, a side, a quantity and a price."
        required
      />
      <FileField
        name="prices"
        label="Closing prices"
        hint="About a year of daily closes: one table, or a download for each security."
        required
      />
    </div>
    <div class="row">
      <label>
        Date
        <input name="date" type="date" />
      </label>
      <label>
        Net capital, $<input name="capital" size={12} inputMode="decimal" />
      </label>
      <label>
        Master of securities
        <input name="securities" type="file" />
      </label>
    </div>
    <h2>Try a trade or a rule</h2>
    <div class="row">
      <label>
        Side
        <select name="side">
          <option>Buy</option>
          <option>Sell</option>
        </select>
      </label>
      <label>
        Quantity
        <input name="quantity" size={10} inputMode="numeric" />
      </label>
      <label>
        Symbol or CUSIP
        <input name="symbol" size={10} />
      </label>
      <label>
        Price
        <input name="price" size={10} inputMode="decimal" placeholder="latest close" />
      </label>
      <label>
        Parameter
        <input name="set" size={20} placeholder="settlementCycle=1" />
      </label>
    </div>
  </FilesForm>
);
