import { sortFinite } from '../../metrics/distribution.js';
import { cellText, isTime, type Column, type Frame, type NumberColumn } from '../../table/frame.js';
import type { ChartSpec } from '../../recipe/schema.js';
import { groupByValue } from '../association.js';
import { CHART_ROWS, chartProblem, isNumeric } from '../chart-shapes.js';
import { heightAxis, linearAxis, namedAxis, timeAxis, type Axis } from '../charts/axis.js';
import { axisName, plot, SERIES_COLOURS, type Mark, type Point } from '../charts/plot.js';
import { barChart, BOX_KEY, boxChart } from '../charts/rows.js';
import { boxOf } from '../distribution.js';
import { clip, countOf, formatCount, formatFixed, formatNumber, NO_VALUE } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, table } from '../layout.js';
import type { OwnChart } from '../types.js';
import { columnHistogram } from './distributions.js';

const MAX_TABLE_COLUMNS = 12;
const MAX_BOXES = 30;
const DOT_SIZES = [3, 5, 7, 9, 12];

const MAX_DECIMALS = 6;

/** Spells a column's numbers with all their digits if the query rounded them, and otherwise with the first few. */
function spellerOf({ values }: NumberColumn): (row: number) => string {
  const isWhole = (decimals: number): boolean =>
    values.every(
      (value) => !Number.isFinite(value) || Number(value.toFixed(decimals)) === Number(value.toPrecision(15)),
    );
  const decimals = [...Array(MAX_DECIMALS + 1).keys()].find(isWhole);
  return (row) =>
    decimals !== undefined && Math.abs(values[row]) < 1e15
      ? formatFixed(values[row], decimals)
      : formatNumber(values[row]);
}

/** A query's TIME arrives as text. Null unless every value is one. */
function clockTimesOf(names: string[]): number[] | null {
  if (!names.every((name) => /^\d\d:\d\d(:\d\d(\.\d+)?)?$/.test(name))) return null;
  const times = names.map((name) => Date.parse(`1970-01-01T${name}Z`));
  return times.length > 0 && times.every(Number.isFinite) ? times : null;
}

function axisOf(column: Column, rows: number[]): { axis: Axis; at: (row: number) => number } {
  if (column.type !== 'text') {
    const axis = isTime(column)
      ? timeAxis(column.name, column.values)
      : linearAxis(column.name, column.values, { whole: column.type !== 'number' });
    return { axis, at: (row) => column.values[row] };
  }
  const times = clockTimesOf(column.dictionary);
  if (times)
    return {
      axis: { ...timeAxis('', times), label: column.name },
      at: (row) => times[column.codes[row]] ?? NaN,
    };
  const codes = [...new Set(rows.map((row) => column.codes[row]))];
  const names = codes.map((code) => column.dictionary[code] ?? '(missing)');
  return { axis: namedAxis(column.name, names), at: (row) => codes.indexOf(column.codes[row]) };
}

/** Whether the third column names series: text always does, and so does a number that tells apart the rows of one x. */
function namesSeries([x, , third, ...others]: Column[], rows: number[]): boolean {
  if (third?.type === 'text') return true;
  if (!third || others.length > 0) return false;
  const countOfKeys = (...keys: Column[]): number =>
    new Set(rows.map((row) => JSON.stringify(keys.map((key) => cellText(key, row))))).size;
  return (
    countOfKeys(x) < rows.length && countOfKeys(third) < rows.length && countOfKeys(x, third) === rows.length
  );
}

interface Series {
  name: string;
  values: Float64Array;
  rows: number[];
}

function seriesBy(column: Column, { values }: NumberColumn): Series[] {
  const groups = groupByValue(column);
  return groups.map(({ label, rows }) => ({
    name: column.type === 'text' ? label : `${column.name} ${label}`,
    values,
    rows,
  }));
}

/** A line stops at a missing value, and starts again after it. */
function stretchesOf(points: Point[]): Point[][] {
  const stretches: Point[][] = [[]];
  for (const point of points.filter(([x]) => Number.isFinite(x)).sort((a, b) => a[0] - b[0])) {
    if (Number.isFinite(point[1])) stretches[stretches.length - 1].push(point);
    else stretches.push([]);
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

function notDrawn(columns: Column[]): string {
  return columns.length > 0 ? `Not drawn: ${clip(columns.map(({ name }) => name).join(', '), 200)}.` : '';
}

function dotsBySize(points: Point[], { values }: NumberColumn): Mark[] {
  const sorted = sortFinite(values);
  const range = sorted[sorted.length - 1] - sorted[0];
  const stepOf = (row: number): number =>
    Math.round((DOT_SIZES.length - 1) * Math.sqrt((values[row] - sorted[0]) / range)) || 0;
  return DOT_SIZES.map((size, step) => ({
    shape: 'cloud',
    size,
    points: points.filter((_, row) => stepOf(row) === step),
  }));
}

function xyChart(type: 'line' | 'area' | 'scatter', { columns }: Frame, rows: number[]): [Html, string] {
  const x = axisOf(columns[0], rows);
  const sizes = type === 'scatter' && isNumeric(columns[2]) ? columns[2] : null;
  const isSplit = !sizes && namesSeries(columns, rows);
  const numbers = columns.slice(1, sizes || isSplit ? 2 : undefined).filter(isNumeric);
  const all = isSplit
    ? seriesBy(columns[2], numbers[0])
    : numbers.map(({ name, values }) => ({ name, values, rows }));
  const marks = all.slice(0, SERIES_COLOURS).flatMap((one, series): Mark[] => {
    const points = one.rows.map((row): Point => [x.at(row), one.values[row]]);
    if (sizes) return dotsBySize(points, sizes);
    const name = all.length > 1 ? one.name : undefined;
    if (type === 'scatter') return [{ shape: rows.length > 100 ? 'cloud' : 'dots', points, series, name }];
    return stretchesOf(points).flatMap((line, index): Mark[] => {
      const drawn: Mark = {
        shape: line.length > 1 ? 'line' : 'dots',
        points: line,
        series,
        name: index === 0 ? name : undefined,
      };
      return type === 'area' ? [{ shape: 'area', points: line, series }, drawn] : [drawn];
    });
  });
  const heights = marks.flatMap(({ points }) => points.map(([, y]) => y));
  const label = numbers.length > 1 ? '' : columns[1].name;
  const remarks = [
    sizes && `Larger dots have a larger ${clip(sizes.name)}.`,
    all.length > SERIES_COLOURS && `${SERIES_COLOURS} of ${all.length} series are shown.`,
    notDrawn(sizes || isSplit ? columns.slice(3) : columns.slice(1).filter((column) => !isNumeric(column))),
  ];
  const y = heightAxis(label, type === 'area' ? [0, ...heights] : heights);
  return [plot(x.axis, y, marks), remarks.filter(Boolean).join(' ')];
}

function resultTable({ columns }: Frame, rows: number[]): [Html, string] {
  const shown = columns.slice(0, MAX_TABLE_COLUMNS).map((column) => ({
    heading: clip(column.name, 40),
    kind: column.type === 'number' || column.type === 'integer' ? ('number' as const) : undefined,
    cell:
      column.type === 'number'
        ? spellerOf(column)
        : (row: number) => clip(cellText(column, row) ?? NO_VALUE, 40),
  }));
  return [
    html`<div class="narrow">${table(rows, shown)}</div>`,
    shown.length < columns.length ? `The first ${shown.length} columns are shown.` : '',
  ];
}

function boxes({ columns }: Frame, isOrdered: boolean): [Html, string] {
  const { name, values } = columns[1] as NumberColumn;
  const [category] = columns;
  const all = groupByValue(category);
  const groups = all.slice(0, MAX_BOXES);
  if (isOrdered) groups.sort((a, b) => a.rows[0] - b.rows[0]);
  else if (isNumeric(category))
    groups.sort((a, b) => category.values[a.rows[0]] - category.values[b.rows[0]]);
  const drawn = groups.flatMap(({ label, rows }) => {
    const sorted = sortFinite(rows.map((row) => values[row]));
    return sorted.length > 0 ? [{ label, box: boxOf(sorted) }] : [];
  });
  const remark =
    all.length > MAX_BOXES ? ` The ${MAX_BOXES} commonest of ${formatCount(all.length)} are shown.` : '';
  return [boxChart(name, drawn), `${BOX_KEY}${remark} ${notDrawn(columns.slice(2))}`];
}

function draw({ type, sql }: ChartSpec, frame: Frame): [chart: Content, remark: string] {
  const rows = Array.from({ length: frame.rows }, (_, row) => row);
  switch (type) {
    case 'table':
      return resultTable(frame, rows);
    case 'bar': {
      const heights = frame.columns[1] as NumberColumn;
      const spell = spellerOf(heights);
      const bars = rows.map((row) => ({
        label: cellText(frame.columns[0], row) ?? '(missing)',
        value: heights.values[row],
        text: spell(row),
      }));
      return [[barChart(bars), axisName(heights.name)], notDrawn(frame.columns.slice(2))];
    }
    case 'histogram': {
      const [chart, remark] = columnHistogram(frame.columns[0] as NumberColumn);
      return [chart, `${remark} ${notDrawn(frame.columns.slice(1))}`.trim()];
    }
    case 'box':
      return boxes(frame, /\border\s+by\b/i.test(sql));
    default:
      return xyChart(type, frame, rows);
  }
}

function ownChart(own: OwnChart): Html {
  const { spec, result, truncated } = own;
  const problem = chartProblem(own);
  if (problem !== null || 'error' in result) {
    const failure = html`<p class="failure">This chart could not be drawn. ${clip(problem ?? '', 600)}</p>`;
    return figure(spec.title, [failure, html`<pre>${clip(spec.sql, 600)}</pre>`]);
  }
  if (result.rows === 0) return figure(spec.title, null, 'The query gave no rows.');

  const [chart, remark] = draw(spec, result);
  const source = CHART_ROWS[spec.type].keep === 'sample' ? 'From a sample of' : 'Only the first';
  return figure(
    spec.title,
    chart,
    truncated ? `${remark} ${source} ${countOf(result.rows, 'row')}.` : remark,
  );
}

export function ownChartsPart(charts: OwnChart[]): Content {
  if (charts.length === 0) return null;
  const isTable = ({ spec }: OwnChart): boolean => spec.type === 'table';
  return html`<h3>Charts from the recipe</h3>
    ${figures(charts.filter((chart) => !isTable(chart)).map(ownChart))}
    ${charts.filter(isTable).map(ownChart)}`;
}
