import { formatCents, toCents } from '../../events/amounts.ts';
import type { MarginExplanation } from '../explain/margin.ts';

/** The components that either answer has, and then the requirement. */
export function beforeAndAfter(before: MarginExplanation, after: MarginExplanation) {
  const amounts = ({ components, required }: MarginExplanation) =>
    new Map([
      ...components.map(({ name, amount }): [string, number] => [name, toCents(amount)]),
      ['required', toCents(required)],
    ]);
  const [first, second] = [amounts(before), amounts(after)];
  const names = [...new Set([...first.keys(), ...second.keys()])].sort(
    (a, b) => Number(a === 'required') - Number(b === 'required'),
  );
  return names.flatMap((name) => {
    const [was = 0, is = 0] = [first.get(name), second.get(name)];
    return was === 0 && is === 0
      ? []
      : { name, before: formatCents(was), after: formatCents(is), change: formatCents(is - was) };
  });
}
