// Marks are drawn in a square that is stretched to the chart's size, with strokes that do not stretch. Text is placed
// outside it, by percentages. So a chart fits any width without a script, and its labels keep their size.
import type { Histogram } from '../distribution.js';
import { clip, countOf } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { heightAxis, linearAxis, timeAxis, type Axis } from './axis.js';

export type Point = [x: number, y: number];

export interface Mark {
  /** `columns` takes the points in pairs, as opposite corners. */
  shape: 'line' | 'guide' | 'area' | 'dots' | 'cloud' | 'columns';
  points: Point[];
  /** The index of its colour. */
  series?: number;
  /** Shown in the legend. */
  name?: string;
  /** The diameter of dots, in pixels. */
  size?: number;
}

export const SERIES_COLOURS = 6;
const SIDE = 1000;
const CLOUD_LAYERS = 5;

/** A dashed line to compare with. */
export function guide(...points: Point[]): Mark {
  return { shape: 'guide', points };
}

function pathOf({ shape, points }: Mark, x: Axis, y: Axis): string {
  const across = (value: number): number => Math.round(SIDE * x.position(value));
  const down = (value: number): number => Math.round(SIDE * (1 - y.position(value)));
  const placed = points
    .map((point) => [across(point[0]), down(point[1])])
    .filter((point) => point.every(Number.isFinite));
  if (placed.length === 0) return '';
  const spelled = placed.map((point) => point.join(' '));
  switch (shape) {
    case 'dots':
    case 'cloud':
      return spelled
        .filter((_, i) => placed[i].every((value) => value >= 0 && value <= SIDE))
        .map((point) => `M${point}h0`)
        .join('');
    case 'columns':
      return placed
        .map(([left, top], i) => (i % 2 === 0 ? `M${left} ${top}` : `H${left}V${top}H${placed[i - 1][0]}z`))
        .join('');
    case 'area':
      return `M${placed[0][0]} ${down(0)}L${spelled.join(' ')}V${down(0)}z`;
    default:
      return `M${spelled.join(' ')}`;
  }
}

export function percent(position: number): string {
  return `${Number((100 * position).toFixed(1))}%`;
}

export function axisName(label: string): Html {
  return html`<div class="axis-name x">${clip(label)}</div>`;
}

export function legend(entries: Pick<Mark, 'name' | 'series'>[]): Content {
  const items = entries
    .filter(({ name }) => name !== undefined)
    .map(({ name = '', series = 0 }) => html`<li class="s${series}">${clip(name, 40)}</li>`);
  return (
    items.length > 0 &&
    html`<ul class="legend">
      ${items}
    </ul>`
  );
}

/** Dots of one path do not darken each other, so a cloud is dealt into several to show where it is dense. */
function layersOf(mark: Mark): Mark[] {
  if (mark.shape !== 'cloud') return [mark];
  return Array.from({ length: CLOUD_LAYERS }, (_, layer) => ({
    ...mark,
    points: mark.points.filter((_, i) => i % CLOUD_LAYERS === layer),
  }));
}

/** Axes leave out far tails, and a reader must not take what is left for the whole. */
function strayNote(marks: Mark[], x: Axis, y: Axis): Content {
  const isStray = (position: number): boolean => Math.abs(position - 0.5) > 0.5 + 0.5 / SIDE;
  const strays = marks
    .filter(({ shape }) => shape === 'cloud' || shape === 'dots')
    .flatMap(({ points }) =>
      points.filter((point) => isStray(x.position(point[0])) || isStray(y.position(point[1]))),
    );
  return strays.length > 0 && html`<p class="note">Beyond the axes: ${countOf(strays.length, 'dot')}.</p>`;
}

export function plot(x: Axis, y: Axis, marks: Mark[]): Html {
  const gutter = Math.max(...y.ticks.map(({ text }) => text.length), 1);
  const paths = marks
    .flatMap(layersOf)
    .map(
      (mark) =>
        html`<path
          class="${mark.shape} s${mark.series ?? 0}"
          d="${pathOf(mark, x, y)}"
          ${mark.size !== undefined && html`style="stroke-width:${mark.size}px"`}
        />`,
    );
  const rows = y.ticks.map(({ value, text }) => {
    const at = percent(1 - y.position(value));
    return html`<line x2="100%" y1="${at}" y2="${at}" /><text class="y" x="-7" y="${at}">${text}</text>`;
  });
  const columns = x.ticks.map(
    ({ value, text }) => html`<text x="${percent(x.position(value))}" y="100%" dy="17">${text}</text>`,
  );
  return html`<div class="axis-name">${clip(y.label)}</div>
    <div class="plot" style="--gutter:${gutter}ch">
      <svg role="img" aria-label="${clip(y.label)} against ${clip(x.label)}">
        ${rows}${columns}
        <svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none">${paths}</svg>
      </svg>
    </div>
    ${axisName(x.label)} ${legend(marks)} ${strayNote(marks, x, y)}`;
}

/** The part of the line y = slope * x + intercept that lies within both axes. */
export function lineWithin(x: Axis, y: Axis, line: { slope: number; intercept: number }): Point[] {
  const { slope, intercept } = line;
  const [enters, leaves] = y.domain.map((value) => (value - intercept) / slope).sort((a, b) => a - b);
  const ends = [Math.max(x.domain[0], enters), Math.min(x.domain[1], leaves)];
  return ends[0] < ends[1] ? ends.map((value) => [value, slope * value + intercept]) : [];
}

export function histogramPlot(label: string, { start, width, counts }: Histogram, isTime = false): Html {
  const range = [start, start + width * counts.length];
  const points = counts.flatMap((count, i): Point[] => [
    [start + (i + 0.05) * width, 0],
    [start + (i + 0.95) * width, count],
  ]);
  return plot(
    isTime ? timeAxis(label, range) : linearAxis(label, range, { tight: true, whole: width >= 1 }),
    heightAxis('Rows', [0, ...counts], { whole: true }),
    [{ shape: 'columns', points }],
  );
}
