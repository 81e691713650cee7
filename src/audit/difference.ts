import { canonicalJson } from '../../events/codec/json.ts';
import { publish } from '../../events/published.ts';
import { decodeRecord } from '../log/chain/chain.ts';
import type { LogRecord } from '../log/stores/store.ts';

const show = (value: unknown): string =>
  value === undefined ? 'nothing' : canonicalJson([value]).slice(1, -1).slice(0, 400);

/** Says how a recorded event differs from what the rules decide now. */
export function describeDifference(recorded: LogRecord | undefined, decided: LogRecord | undefined): string {
  if (!recorded || !decided || recorded.type !== decided.type) {
    const name = (record: LogRecord | undefined): string => record?.type ?? 'no further outcome';
    return `the log has ${name(recorded)}, but the rules give ${name(decided)}`;
  }
  const [was, is] = [recorded, decided].map((record) => publish(decodeRecord(record)).data);
  for (const field of new Set([...Object.keys(was), ...Object.keys(is)])) {
    const [left, right] = [was[field], is[field]];
    if (Array.isArray(left) && Array.isArray(right)) {
      for (let row = 0; row < Math.max(left.length, right.length); row++) {
        if (show(left[row]) === show(right[row])) continue;
        return `${recorded.type} ${field}[${row}] is ${show(left[row])} in the log, but the rules give ${show(right[row])}`;
      }
    } else if (show(left) !== show(right)) {
      return `${recorded.type} ${field} is ${show(left)} in the log, but the rules give ${show(right)}`;
    }
  }
  return `the ${recorded.type} in the log is not stored as the rules would write it`;
}
