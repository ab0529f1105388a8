// Charts with one labelled row per category. Long names need no turning, and any number of rows fits a phone.
import type { Box } from '../distribution.js';
import { clip, formatNumber, formatShare } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { linearAxis, type Axis } from './axis.js';
import { axisName, legend, percent } from './plot.js';

interface Row {
  label: string;
  marks: Content;
  text?: string;
}

export function rowChart(rows: Row[], axis?: Axis): Html {
  const lines = rows.map(
    ({ label, marks, text }) =>
      html`<span title="${clip(label)}">${clip(label)}</span><svg aria-hidden="true">${marks}</svg
        ><b>${text}</b>`,
  );
  const ticks = axis?.ticks.map(
    ({ value, text }) => html`<text x="${percent(axis.position(value))}" y="14">${text}</text>`,
  );
  return html`<div class="rows">
      ${lines}${ticks && html`<span></span><svg class="ticks" aria-hidden="true">${ticks}</svg>`}
    </div>
    ${axis?.label && axisName(axis.label)}`;
}

/** A rectangle between two positions from 0 to 1, in the middle of its row. */
export function span(from: number, to: number, className: string, height = 12): Html {
  const width = percent(from === to ? 0 : Math.max(Math.abs(to - from), 0.003));
  return html`<rect
    class="${className}"
    x="${percent(Math.min(from, to))}"
    width="${width}"
    y="${10 - height / 2}"
    height="${height}"
  />`;
}

export interface Bar {
  label: string;
  value: number;
  /** Default: the value. */
  text?: string;
  /** Drawn in grey, as a remainder is. */
  muted?: boolean;
}

/** @param full The value of a bar that fills its row. Default: the largest. */
export function barChart(bars: Bar[], full = 0): Html {
  const axis = linearAxis('', [0, full, ...bars.map(({ value }) => value)], { tight: true });
  return rowChart(
    bars.map(({ label, value, text, muted }) => ({
      label,
      marks:
        Number.isFinite(value) &&
        span(axis.position(0), axis.position(value), muted ? 's5' : value < 0 ? 's1' : 's0'),
      text: text ?? formatNumber(value),
    })),
  );
}

export const BOX_KEY = 'Boxes hold the middle half and whiskers 90%; the figure is the median.';

export function boxChart(label: string, boxes: { label: string; box: Box }[]): Html {
  const axis = linearAxis(
    label,
    boxes.flatMap(({ box }) => box),
    { short: true },
  );
  const rows = boxes.map(({ label, box }) => {
    const [low, q1, median, q3, high] = box.map((value) => axis.position(value));
    const marks = html`${span(low, high, 'whisker', 1)}${span(q1, q3, 'box')}
      <line class="median" x1="${percent(median)}" x2="${percent(median)}" y1="3" y2="17" />`;
    return { label, marks, text: formatNumber(box[2], 3) };
  });
  return rowChart(rows, axis);
}

/** Each row is cut into shares that add up to 1, one for each name. */
export function shareChart(names: string[], rows: { label: string; shares: number[] }[]): Html {
  const stacked = rows.map(({ label, shares }) => {
    let end = 0;
    const marks = shares.map((share, series) => {
      const piece = span(end, (end += share), `s${series}`);
      return html`<g><title>${clip(names[series])}: ${formatShare(share)}</title>${piece}</g>`;
    });
    return { label, marks };
  });
  return html`${rowChart(stacked)}${legend(names.map((name, series) => ({ name, series })))}`;
}
