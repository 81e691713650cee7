// The two calculations that need no log. They load on first use.
import type { FileInput } from '../files/source.ts';
import type { FirmMarginOptions, MarginResult } from '../firm/margin.ts';
import type { ReconcileOptions, Reconciliation } from '../firm/reconcile.ts';

/**
 * One firm's margin from its blotter, its list of unsettled positions, or both.
 *
 * @throws `InputError` if a file cannot be read or a row is refused, with the file and the line.
 * @example
 * const { required, whatIf } = await margin(['blotter.csv'], { prices: ['closes.csv'], set: { settlementCycle: 1 } });
 */
export async function margin(files: readonly FileInput[], options: FirmMarginOptions): Promise<MarginResult> {
  return (await import('../firm/margin.ts')).firmMargin(files, options);
}

/**
 * Rebuilds a member's days from NSCC's files and its trades, and holds them against its Accounting Summaries. A
 * difference is a result, among `breaks`.
 *
 * @throws `InputError` if a file cannot be read or a day is missing, with the file, the record and the field.
 * @example
 * const { breaks } = await reconcile(['statements/', 'trades.utc']);
 */
export async function reconcile(files: readonly FileInput[], options: ReconcileOptions = {}): Promise<Reconciliation> {
  return (await import('../firm/reconcile.ts')).reconcileFiles(files, options);
}
