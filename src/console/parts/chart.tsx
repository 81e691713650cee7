import type { ComponentChildren } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { draw, type Figures, isEmpty } from './plot.ts';

interface ChartProps extends Figures {
  readonly title: string;
  readonly onPick?: (point: string) => void;
  /** A caption. */
  readonly children?: ComponentChildren;
}

function Plot({ title, onPick, ...figures }: Omit<ChartProps, 'children'>) {
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = frame.current;
    if (!element) return undefined;
    const plot = draw(element, figures);
    plot.over.addEventListener('click', () => onPick?.(figures.points[plot.cursor.idx ?? 0]));
    const resizing = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: plot.height }));
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      plot.destroy();
    };
  }, [JSON.stringify(figures)]);
  return <div ref={frame} class={onPick && 'picks'} role="img" aria-label={`Chart: ${title}`} />;
}

/** With nothing to draw it takes no room. The same figures are always in a table too. */
export function Chart({ children, ...plot }: ChartProps) {
  if (isEmpty(plot.series)) return null;
  return (
    <section class="card">
      <h2>{plot.title}</h2>
      <Plot {...plot} />
      {children}
    </section>
  );
}
