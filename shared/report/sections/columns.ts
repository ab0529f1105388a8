import { sortFinite } from '../../metrics/distribution.js';
import type { ColumnProfile } from '../../explore/types.js';
import { histogramOf } from '../distribution.js';
import { clip, countOf, formatCount, formatDatum, formatShare, NO_VALUE } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { folded, note, table } from '../layout.js';
import type { DataOverview } from '../types.js';

const COLUMNS_SHOWN = 16;
const MAX_COLUMNS = 400;

type RowKind = 'row' | 'training row';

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
  return html`<span class="pair">${formatDatum(min)} to ${formatDatum(max)}</span>
    ${quantiles && html`<span class="pair"><small>median</small> ${formatDatum(quantiles.p50)}</span>`}
    <span class="pair"><small>mean</small> ${formatDatum(mean)}</span>`;
}

function profileTable(columns: ColumnProfile[], data: DataOverview, rowsAre: RowKind): Html {
  // Past a limit, a run counts the values in its sample only, while `explore` estimates them all.
  const roughly = (count: string): string => (rowsAre === 'row' ? `≈${count}` : `${count}+`);
  return table(columns, [
    { heading: 'Column', kind: 'name', cell: ({ name }) => clip(name) },
    { heading: 'Type', optional: true, cell: ({ type }) => html`<small>${type}</small>` },
    { heading: 'Shape', cell: (profile) => sparkline(profile, data) },
    {
      heading: 'Missing',
      optional: true,
      kind: 'number',
      cell: ({ missing }) => (missing > 0 ? formatShare(missing / data.rows) : html`<small>none</small>`),
    },
    {
      heading: 'Distinct',
      optional: true,
      kind: 'number',
      cell: ({ distinct, approximate }) =>
        approximate ? roughly(formatCount(distinct)) : formatCount(distinct),
    },
    { heading: 'Values', kind: 'wide', cell: (profile) => valuesOf(profile, data.rows) },
  ]);
}

/** @param leading The columns to list first if some have to be folded away. */
export function columnsPart(data: DataOverview, rowsAre: RowKind, leading: ColumnProfile[] = []): Content {
  // Folding away a few rows would save nothing.
  const folds = data.columns.length > 1.5 * COLUMNS_SHOWN && leading.length > 0;
  const columns = (folds ? [...new Set([...leading, ...data.columns])] : data.columns).slice(0, MAX_COLUMNS);
  const rest = folds ? columns.splice(COLUMNS_SHOWN) : [];
  const remarks = [
    `${countOf(data.columns.length, 'column')}, over ${countOf(data.rows, rowsAre)}.`,
    folds && ' Those that tell most about the target come first.',
    data.sample.rows < data.rows &&
      ` Shapes and medians come from a sample of ${formatCount(data.sample.rows)}.`,
    data.columns.length > MAX_COLUMNS &&
      ` Only ${MAX_COLUMNS} are listed; "fanfold explore" prints them all.`,
  ];
  return [
    html`<h3>Columns</h3>`,
    note(remarks),
    profileTable(columns, data, rowsAre),
    rest.length > 0 && folded(`${rest.length} more columns`, profileTable(rest, data, rowsAre)),
  ];
}
