import { sortFinite } from '../../metrics/distribution.js';
import { sum } from '../../arithmetic.js';
import type { ColumnProfile } from '../../explore/types.js';
import { isTime, type NumberColumn } from '../../table/frame.js';
import { DAY_MILLISECONDS } from '../../units.js';
import { isNumeric } from '../chart-shapes.js';
import { histogramPlot } from '../charts/plot.js';
import { barChart, type Bar } from '../charts/rows.js';
import { histogramOf, type Histogram } from '../distribution.js';
import { countOf } from '../format.js';
import { html, type Content } from '../html.js';
import { figure, figures, folded, note } from '../layout.js';
import type { DataOverview } from '../types.js';

const CHARTS_SHOWN = 6;
const MAX_CHARTS = 120;
const MAX_BARS = 8;
/** Whole numbers with at most so many values are charted as categories. */
export const FEW_VALUES = 12;

/** Says that a chart was drawn from the sample, where that is not the whole table. */
export function sampleNote(data: DataOverview): string {
  return data.sample.rows < data.rows ? `From a sample of ${countOf(data.sample.rows, 'row')}.` : '';
}

export function leftOut(count: number, singular: string, plural?: string): string {
  return count > 0 ? `Not shown: ${countOf(count, singular, plural)}.` : '';
}

export function isCategory({ type, distinct }: ColumnProfile): boolean {
  return type === 'text' || type === 'boolean' || (type === 'integer' && distinct <= FEW_VALUES);
}

function countBars({ type, top, missing, distinct }: ColumnProfile, rows: number): Bar[] {
  const listed = top.slice(0, distinct <= FEW_VALUES ? FEW_VALUES : MAX_BARS);
  if (type === 'integer') listed.sort((a, b) => Number(a.value) - Number(b.value));
  const others = rows - missing - sum(listed.map(({ count }) => count));
  const remainders = [
    {
      label: `(${countOf(distinct - listed.length, 'other')})`,
      value: distinct > listed.length ? others : 0,
    },
    { label: '(missing)', value: missing },
  ].filter(({ value }) => value > 0);
  return [
    ...listed.map(({ value, count }) => ({ label: value, value: count })),
    ...remainders.map((bar) => ({ ...bar, muted: true })),
  ];
}

function gallery(title: string, remark: string, charts: Content[]): Content {
  const rest = charts.slice(CHARTS_SHOWN);
  return (
    charts.length > 0 && [
      html`<h3>${title}</h3>`,
      remark && note(remark),
      figures(charts.slice(0, CHARTS_SHOWN)),
      rest.length > 0 && folded(`${rest.length} more`, figures(rest)),
    ]
  );
}

/** @param columns Best first. */
export function countsPart(columns: ColumnProfile[], rows: number, limit = MAX_CHARTS): Content {
  const charts = columns
    .filter((profile) => isCategory(profile) && profile.distinct > 1)
    // Where the commonest values cover few rows, as with identifiers, the chart would be one bar of "others".
    .filter(({ top }) => sum(top.map(({ count }) => count)) >= rows / 4)
    .slice(0, limit)
    .map((profile) => ({ name: profile.name, bars: countBars(profile, rows) }));
  // Charts of like height share a row.
  const shown = charts.splice(0, CHARTS_SHOWN).sort((a, b) => b.bars.length - a.bars.length);
  return gallery(
    'Counts by category',
    '',
    [...shown, ...charts].map(({ name, bars }) => figure(`Rows by ${name}`, barChart(bars))),
  );
}

/** Bins of whole days, hours or minutes: any other width would give some bins more midnights than others. */
function timeHistogram(sorted: Float64Array, hasClock: boolean): Histogram {
  const range = sorted[sorted.length - 1] - sorted[0];
  const unit = hasClock
    ? ([DAY_MILLISECONDS, DAY_MILLISECONDS / 24, 60_000].find((size) => range >= 8 * size) ?? 1000)
    : DAY_MILLISECONDS;
  const { start, width, ...counted } = histogramOf(sorted.map((time) => Math.floor(time / unit)));
  return { start: Math.ceil(start) * unit, width: width * unit, ...counted };
}

export function columnHistogram(column: NumberColumn): [chart: Content, remark: string] {
  const sorted = sortFinite(column.values);
  if (sorted.length === 0) return [null, 'Every value is missing.'];
  const histogram = isTime(column) ? timeHistogram(sorted, column.type === 'timestamp') : histogramOf(sorted);
  return [histogramPlot(column.name, histogram, isTime(column)), leftOut(histogram.outside, 'far value')];
}

export function histogramsPart(data: DataOverview): Content {
  const charts = data.columns
    .filter((profile) => !isCategory(profile) && profile.distinct > 1)
    .slice(0, MAX_CHARTS)
    .flatMap((profile) => {
      const column = data.sample.columns.find(({ name }) => name === profile.name);
      return isNumeric(column) ? figure(profile.name, ...columnHistogram(column)) : [];
    });
  return gallery('Distributions', sampleNote(data), charts);
}
