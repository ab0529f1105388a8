import type { ColumnProfile } from '../../explore/types.js';
import { barChart } from '../charts/rows.js';
import { histogramOf, sortFinite, sum } from '../distribution.js';
import { clip, countOf, formatCount, formatNumber, formatShare, NO_VALUE } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, folded, note, table } from '../layout.js';
import type { DataOverview } from '../types.js';

const COLUMNS_SHOWN = 16;
const MAX_COLUMNS = 400;
const MAX_COUNT_CHARTS = 6;
const MAX_BARS = 8;
/** Whole numbers with at most so many values are charted as categories. */
export const FEW_VALUES = 12;

/** Says that a chart was drawn from the sample, where that is not the whole table. */
export function sampleNote(data: DataOverview): string {
  return data.sample.rows < data.rows ? `From a sample of ${countOf(data.sample.rows, 'row')}.` : '';
}

export function isCategory({ type, distinct }: ColumnProfile): boolean {
  return type === 'text' || type === 'boolean' || (type === 'integer' && distinct <= FEW_VALUES);
}

function sparkline(profile: ColumnProfile, data: DataOverview): Content {
  const column = data.sample.columns.find(({ name }) => name === profile.name);
  let counts = profile.top.map(({ count }) => count);
  if (column && column.type !== 'text' && column.type !== 'boolean') {
    const sorted = sortFinite(column.values);
    counts = sorted.length > 0 ? histogramOf(sorted, 16).counts : [];
  }
  const tallest = Math.max(...counts);
  const bars = counts.map((count, i) =>
    count > 0 ? `M${i} 20h.85v-${Math.ceil((20 * count) / tallest)}H${i}` : '',
  );
  return html`<svg
    class="spark s${profile.type === 'text' ? 2 : 0}"
    aria-hidden="true"
    viewBox="0 0 ${Math.max(counts.length, 8)} 20"
    preserveAspectRatio="none"
  >
    <path d="${bars.join('')}" />
  </svg>`;
}

function valuesOf(profile: ColumnProfile, rows: number): Content {
  const { type, min, max, mean, quantiles, top } = profile;
  if (type === 'text' || type === 'boolean') {
    return top
      .slice(0, 3)
      .map(
        ({ value, count }) =>
          html`<span class="pair">${clip(value, 24)} <small>${formatShare(count / rows)}</small></span> `,
      );
  }
  if (min === null || max === null) return NO_VALUE;
  if (typeof min === 'string' || typeof max === 'string') return `${min} to ${max}`;
  return html`<span class="pair">${formatNumber(min)} to ${formatNumber(max)}</span>
    ${quantiles && html`<span class="pair"><small>median</small> ${formatNumber(quantiles.p50)}</span>`}
    <span class="pair"><small>mean</small> ${formatNumber(mean)}</span>`;
}

function profileTable(columns: ColumnProfile[], data: DataOverview): Html {
  return table(columns, [
    { heading: 'Column', kind: 'name', cell: ({ name }) => clip(name) },
    { heading: 'Type', cell: ({ type }) => html`<small>${type}</small>` },
    { heading: 'Shape', cell: (profile) => sparkline(profile, data) },
    {
      heading: 'Missing',
      kind: 'number',
      cell: ({ missing }) => (missing > 0 ? formatShare(missing / data.rows) : html`<small>none</small>`),
    },
    {
      heading: 'Distinct',
      kind: 'number',
      cell: ({ distinct, approximate }) => (approximate ? '≈' : '') + formatCount(distinct),
    },
    { heading: 'Values', kind: 'wide', cell: (profile) => valuesOf(profile, data.rows) },
  ]);
}

function countChart({ name, type, top, missing, distinct }: ColumnProfile, rows: number): Html {
  const listed = top.slice(0, distinct <= FEW_VALUES ? FEW_VALUES : MAX_BARS);
  if (type === 'integer') listed.sort((a, b) => Number(a.value) - Number(b.value));
  const others = rows - missing - sum(listed.map(({ count }) => count));
  const rest = [
    { value: `(${countOf(distinct - listed.length, 'other')})`, count: others },
    { value: '(missing)', count: missing },
  ].filter(({ count }) => count > 0);
  const bars = [...listed, ...rest].map(({ value, count }) => ({ label: value, value: count }));
  return figure(`Rows by ${name}`, barChart(bars));
}

/** @param charted The columns whose counts are worth a chart, best first. */
export function columnsPart(data: DataOverview, charted: ColumnProfile[]): Html {
  const { columns, rows } = data;
  // Folding away two or three rows would save nothing.
  const shown = columns.length > 1.5 * COLUMNS_SHOWN ? COLUMNS_SHOWN : columns.length;
  const rest = columns.slice(shown, MAX_COLUMNS);
  const counts = charted
    .filter((profile) => isCategory(profile) && profile.distinct > 1 && profile.top.length > 0)
    // Where the commonest values cover few rows, as with identifiers, the chart would be one bar of "others".
    .filter(({ top }) => sum(top.map(({ count }) => count)) >= rows / 4)
    .slice(0, MAX_COUNT_CHARTS)
    .map((profile) => countChart(profile, rows));
  const sampled =
    data.sample.rows < rows && ` Shapes come from a sample of ${formatCount(data.sample.rows)}.`;
  return html`<h3>Columns</h3>
    ${note([`${countOf(columns.length, 'column')}, over ${countOf(rows, 'row')}.`, sampled])}
    ${profileTable(columns.slice(0, shown), data)}
    ${rest.length > 0 && folded(`${rest.length} more columns`, profileTable(rest, data))}
    ${columns.length > MAX_COLUMNS && note(`The first ${MAX_COLUMNS} are listed. "fanfold explore" lists them all.`)}
    ${
      counts.length > 0 &&
      html`<h3>Counts by category</h3>
        ${figures(counts)}`
    }`;
}
