// Draws a chart. Figures become floating point only to place a mark: the legend shows them as they came.
import uPlot from 'uplot';
import { grouped } from '../../reports/cells.ts';
import type { ReportCell } from '../../reports/report.ts';

export interface Series {
  readonly label: string;
  /** A missing value leaves a gap. */
  readonly values: readonly (ReportCell | undefined)[];
  /** Stacked bars stand on each other, in order. An unseen one is only in the legend. The default is a line. */
  readonly as?: 'dashed' | 'steps' | 'stacked' | 'marks' | 'unseen';
  readonly colour?: string;
}

export interface Figures {
  /** Spaced evenly, so that weekends leave no gaps. */
  readonly points: readonly string[];
  /** What the points are. The default is days. */
  readonly along?: string;
  readonly series: readonly Series[];
  /** The point that is marked, and that the legend shows while the pointer is elsewhere. The default is the last. */
  readonly chosen?: string;
  /** A band behind some of the points, with a word on each point for the legend. */
  readonly band?: { readonly label: string; readonly words: readonly string[]; readonly shaded: string };
  readonly height?: number;
}

export const COLOUR = { blue: '#1f6fb2', orange: '#c25e00', green: '#0f8a6a', red: '#b3261e', ink: '#16202b' };
const IN_TURN = [COLOUR.blue, COLOUR.orange, COLOUR.green];
const SHADE = '#fbe3b8';
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

const placed = (value: ReportCell | undefined): number | null =>
  value === null || value === undefined ? null : Number(value);

export const isEmpty = (series: readonly Series[]): boolean =>
  series.every(({ values }) => values.every((value) => !placed(value)));

function styleOf({ as }: Series, colour: string, count: number): uPlot.Series {
  if (as === 'stacked')
    return { fill: colour, width: 0, paths: uPlot.paths.bars?.({ size: [0.7, 56] }), points: { show: false } };
  if (as === 'unseen') return { class: 'unseen', width: 0, paths: () => null, points: { show: false } };
  if (as === 'marks')
    return { stroke: colour, fill: colour, paths: () => null, points: { show: true, size: 11, fill: colour } };
  if (as === 'steps')
    return { stroke: colour, width: 2, dash: [6, 4], paths: centredSteps, points: { show: count === 1 } };
  return { stroke: colour, width: 2, dash: as === 'dashed' ? [6, 4] : undefined };
}

/** A level that holds for the whole width of its day. */
const centredSteps: uPlot.Series.PathBuilder = (plot, series) => {
  const stroke = new Path2D();
  const values = plot.data[series];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value === null || value === undefined) continue;
    const y = plot.valToPos(value, 'y', true);
    stroke[typeof values[index - 1] === 'number' ? 'lineTo' : 'moveTo'](plot.valToPos(index - 0.5, 'x', true), y);
    stroke.lineTo(plot.valToPos(index + 0.5, 'x', true), y);
  }
  return { stroke };
};

/** A stack is painted from its top down, each bar over the foot of the one before. */
function layersOf(series: readonly Series[]) {
  let below: (number | null)[] = [];
  const layers = series.map((each, index) => {
    const own = each.values.map(placed);
    if (each.as === 'stacked') below = own.map((value, at) => (value === null ? null : value + (below[at] ?? 0)));
    return {
      ...each,
      colour: each.colour ?? IN_TURN[index % IN_TURN.length],
      drawn: each.as === 'stacked' ? below : own,
    };
  });
  return [...layers.filter(({ as }) => as === 'stacked').reverse(), ...layers.filter(({ as }) => as !== 'stacked')];
}

function paintBehind(plot: uPlot, { points, chosen, band }: Figures): void {
  const { ctx, bbox } = plot;
  const x = (index: number): number => Math.round(plot.valToPos(index, 'x', true));
  const fill = (index: number): void =>
    ctx.fillRect(x(index - 0.5), bbox.top, Math.max(1, x(index + 0.5) - x(index - 0.5)), bbox.height);
  ctx.save();
  ctx.fillStyle = SHADE;
  band?.words.forEach((word, index) => {
    if (word === band.shaded) fill(index);
  });
  ctx.fillStyle = '#1f6fb21f';
  if (chosen !== undefined && points.includes(chosen)) fill(points.indexOf(chosen));
  ctx.restore();
}

export function draw(into: HTMLElement, figures: Figures): uPlot {
  const { points, along = 'Day', chosen, band, height = 190 } = figures;
  const resting = chosen === undefined ? points.length - 1 : points.indexOf(chosen);
  const layers = layersOf(figures.series);
  const grid = { stroke: '#16202b12', width: 1 };
  const legend =
    (cells: readonly (ReportCell | undefined)[]): uPlot.Series.Value =>
    (_plot, _value, _series, index) =>
      grouped(String(cells[index ?? resting] ?? '–'));
  const options: uPlot.Options = {
    width: into.clientWidth,
    height,
    padding: [10, 24, 0, 0],
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: {
      x: { time: false, range: () => [-0.5, points.length - 0.5] },
      y: { range: (_plot, least, most) => [Math.min(0, least * 1.08), most > 0 ? most * 1.08 : 1] },
    },
    axes: [
      {
        grid,
        size: 28,
        space: Math.max(40, 9 * Math.max(...points.map(({ length }) => length))),
        incrs: [1, 2, 3, 5, 10, 20, 50, 100, 500, 1000, 5000],
        values: (_plot, ticks) => ticks.map((index) => points[index] ?? ''),
      },
      { grid, size: 56, values: (_plot, ticks) => ticks.map((tick) => compact.format(tick + 0)) },
    ],
    hooks: { drawClear: [(plot) => paintBehind(plot, figures)] },
    series: [
      { label: along, value: (_plot, _value, _series, index) => points[index ?? resting] ?? chosen },
      ...layers.map((layer) => ({
        label: layer.label,
        value: legend(layer.values),
        ...styleOf(layer, layer.colour, points.length),
      })),
      ...(band ? [{ label: band.label, value: legend(band.words), fill: SHADE, width: 0 }] : []),
    ],
  };
  const data = [...layers.map(({ drawn }) => drawn), ...(band ? [points.map(() => null)] : [])];
  return new uPlot(options, [points.map((_, index) => index), ...data], into);
}
