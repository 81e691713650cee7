import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';

export interface Series {
  readonly label: string;
  /** Only drawn, never added up, so floating point will do. */
  readonly values: readonly unknown[];
  readonly dashed?: boolean;
}

const COLOURS = ['#1f6fb2', '#c25e00', '#0f8a6a'];
const HEIGHT = 190;
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
const full = new Intl.NumberFormat('en-US', {
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
  trailingZeroDisplay: 'stripIfInteger',
});

interface ChartProps {
  readonly title: string;
  readonly dates: readonly string[];
  readonly series: readonly Series[];
  readonly onPick?: (date: string) => void;
}

/** Settlement days are spaced evenly, so that weekends leave no gaps. The same figures are always in a table too. */
function draw(into: HTMLElement, { dates, series }: ChartProps): uPlot {
  const grid = { stroke: '#e8ecf0', width: 1 };
  const options: uPlot.Options = {
    width: into.clientWidth,
    height: HEIGHT,
    padding: [10, 36, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    scales: {
      x: { time: false, range: () => (dates.length === 1 ? [-1, 1] : [0, dates.length - 1]) },
      y: { range: (_plot, least, most) => [Math.min(0, least), most > 0 ? most * 1.08 : 1] },
    },
    axes: [
      {
        grid,
        size: 28,
        space: 90,
        incrs: [1, 2, 5, 10, 20, 50, 100, 500],
        values: (_plot, ticks) => ticks.map((index) => dates[index] ?? ''),
      },
      { grid, size: 52, values: (_plot, ticks) => ticks.map(compact.format) },
    ],
    series: [
      { label: 'Day', value: (_plot, index) => dates[index ?? dates.length - 1] },
      ...series.map(
        ({ label, dashed, values }, index): uPlot.Series => ({
          label,
          stroke: COLOURS[index],
          width: 2,
          dash: dashed ? [6, 4] : undefined,
          // With the pointer elsewhere, the legend shows the last day.
          value: (_plot, value, _series, day) =>
            day !== null && value === null ? '–' : full.format(value ?? Number(values.at(-1))),
        }),
      ),
    ],
  };
  return new uPlot(
    options,
    [
      dates.map((_, index) => index),
      ...series.map(({ values }) => values.map((value) => (value === null ? null : Number(value)))),
    ],
    into,
  );
}

export function Chart(props: ChartProps) {
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = frame.current;
    if (!element) return undefined;
    const plot = draw(element, props);
    plot.over.addEventListener('click', () => props.onPick?.(props.dates[plot.cursor.idx ?? 0]));
    const resizing = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: HEIGHT }));
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      plot.destroy();
    };
  }, [JSON.stringify([props.dates, props.series])]);
  return (
    <section class="card">
      <h2>{props.title}</h2>
      <div ref={frame} role="img" aria-label={`Chart: ${props.title}`} />
    </section>
  );
}
