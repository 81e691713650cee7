import type { ComponentChildren } from 'preact';
import { grouped } from '../../reports/cells.ts';

export interface Bar {
  readonly label: ComponentChildren;
  readonly figure: string;
  /** Laid end to end, each with its class. */
  readonly parts: readonly (readonly [kind: string, size: number])[];
  /** A dashed line under the bar, with these words. */
  readonly cutAfter?: string;
}

export function Bars({ bars }: { bars: readonly Bar[] }) {
  const longest = Math.max(...bars.map(({ parts }) => parts.reduce((total, [, size]) => total + size, 0))) || 1;
  return (
    <div class="bars">
      {bars.map(({ label, figure, parts, cutAfter }) => (
        <>
          <span>{label}</span>
          <span class="track">
            {parts.map(
              ([kind, size]) =>
                size > 0 && (
                  <span
                    class={kind}
                    style={{ width: `${(100 * size) / longest}%`, minWidth: kind === 'blank' ? '0' : '2px' }}
                  />
                ),
            )}
          </span>
          <span class="figure">{figure}</span>
          {cutAfter && <span class="cut">{cutAfter}</span>}
        </>
      ))}
    </div>
  );
}

/** Amounts that add up, each starting where the one before ends. */
export function cascade(steps: readonly (readonly [label: ComponentChildren, amount: string])[]): Bar[] {
  let reached = 0;
  return steps.map(([label, amount]) => {
    const start = reached;
    reached += Number(amount);
    return {
      label,
      figure: grouped(amount),
      parts: [
        ['blank', start],
        ['filled', Number(amount)],
      ],
    };
  });
}

export const bar = (label: ComponentChildren, amount: string, kind: string): Bar => ({
  label,
  figure: grouped(amount),
  parts: [[kind, Number(amount)]],
});
