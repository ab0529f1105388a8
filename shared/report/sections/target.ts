import type { ColumnProfile } from '../../explore/types.js';
import { encodeLabel } from '../../features/label.js';
import type { LabelEncoding } from '../../features/types.js';
import { findColumn, type Column, type NumberColumn } from '../../ingest/frame.js';
import type { ModelFile } from '../../model/model-file.js';
import { association, groupByValue, type Group } from '../association.js';
import { linearAxis, timeAxis } from '../charts/axis.js';
import { histogramPlot, plot, SERIES_COLOURS, type Point } from '../charts/plot.js';
import { barChart, BOX_KEY, boxChart, shareChart } from '../charts/rows.js';
import { boxOf, bulkRange, histogramOf, sortFinite, spreadIndexes, sum } from '../distribution.js';
import { clip, countOf, formatNumber, formatShare } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, note } from '../layout.js';
import type { DataOverview } from '../types.js';
import { FEW_VALUES, isCategory, sampleNote } from './columns.js';

const CHARTS = 6;
const MAX_GROUPS = 10;
const MAX_CLASSES = 30;
const MAX_DOTS = 800;

/** A target, over the rows of the sample. */
export interface Target {
  encoding: LabelEncoding;
  label: Float64Array;
  /** The columns that its models use, those that tell most about it first. */
  ranked: { profile: ColumnProfile; column: Column }[];
}

export function classNames({ classes, threshold }: LabelEncoding): string[] {
  if (threshold === undefined) return classes;
  return [`up to ${formatNumber(threshold)}`, `above ${formatNumber(threshold)}`];
}

/** "tipped is 1", "tip is above 0". */
export function positiveCase(encoding: LabelEncoding): string {
  return `${clip(encoding.column, 40)} is ${clip(classNames(encoding)[1], 40)}`;
}

/** One entry for each target, however many models share it. */
export function targetsOf(models: ModelFile[], data: DataOverview): Target[] {
  const used = new Map<string, { encoding: LabelEncoding; names: Set<string> }>();
  for (const { label, features } of models) {
    if (!findColumn(data.sample.columns, label.column)) continue;
    const key = JSON.stringify(label);
    const entry = used.get(key) ?? { encoding: label, names: new Set() };
    used.set(key, entry);
    for (const feature of features) {
      for (const { column } of feature.kind === 'numeric' ? feature.factors : [feature])
        entry.names.add(column);
    }
  }
  return [...used.values()].map(({ encoding, names }) => {
    const label = encodeLabel(encoding, data.sample);
    const ranked = data.columns
      .flatMap((profile) => {
        const column = names.has(profile.name) && findColumn(data.sample.columns, profile.name);
        return column
          ? [{ profile, column, strength: association(column, label, encoding.classes.length) }]
          : [];
      })
      .sort((a, b) => b.strength - a.strength);
    return { encoding, label, ranked };
  });
}

function classShares({ encoding, label }: Target, rows: Iterable<number>): number[] {
  const counts = encoding.classes.map(() => 0);
  for (const row of rows) if (label[row] >= 0) counts[label[row]]++;
  const total = sum(counts);
  return counts.map((count) => count / total);
}

/** The commonest classes, in their own order. */
function commonClasses(target: Target, count: number): number[] {
  const shares = classShares(target, target.label.keys());
  const commonest = [...shares.keys()].sort((a, b) => shares[b] - shares[a]);
  return commonest.slice(0, count).sort((a, b) => a - b);
}

function leftOut(count: number, singular: string, plural?: string): string {
  return count > 0 ? `Not shown: ${countOf(count, singular, plural)}.` : '';
}

function distributionFigure(target: Target): Html {
  const { encoding, label } = target;
  const title = `Distribution of ${encoding.column}`;
  if (encoding.classes.length === 0) {
    const histogram = histogramOf(sortFinite(label));
    return figure(title, histogramPlot(encoding.column, histogram), leftOut(histogram.outside, 'far value'));
  }
  const shares = classShares(target, label.keys());
  const bars = commonClasses(target, MAX_CLASSES).map((index) => ({
    label: classNames(encoding)[index],
    value: shares[index],
    text: formatShare(shares[index]),
  }));
  return figure(title, barChart(bars), leftOut(shares.length - bars.length, 'rarer class', 'rarer classes'));
}

function sharesByGroup(target: Target, groups: Group[]): Html {
  const names = classNames(target.encoding);
  const shown = commonClasses(target, names.length > SERIES_COLOURS ? SERIES_COLOURS - 1 : SERIES_COLOURS);
  const hasOthers = shown.length < names.length;
  const rows = groups.map(({ label, rows }) => {
    const all = classShares(target, rows);
    const shares = shown.map((index) => all[index]);
    return { label, shares: hasOthers ? [...shares, 1 - sum(shares)] : shares };
  });
  return shareChart([...shown.map((index) => names[index]), ...(hasOthers ? ['(others)'] : [])], rows);
}

function categoryFigure(target: Target, column: Column): Html {
  const { encoding, label } = target;
  const all = groupByValue(column)
    .map((group) => ({ ...group, rows: group.rows.filter((row) => Number.isFinite(label[row])) }))
    .filter(({ rows }) => rows.length > 0);
  const groups = all.slice(0, all.length <= FEW_VALUES ? FEW_VALUES : MAX_GROUPS);
  if (column.type !== 'text') {
    const valueOf = ({ rows }: Group): number =>
      Number.isNaN(column.values[rows[0]]) ? Infinity : column.values[rows[0]];
    groups.sort((a, b) => valueOf(a) - valueOf(b));
  }
  const title = `${encoding.column} by ${column.name}`;
  const remark = leftOut(all.length - groups.length, 'rarer value');

  if (encoding.classes.length > 2) return figure(title, sharesByGroup(target, groups), remark);
  if (encoding.classes.length === 2) {
    const bars = groups.map((group) => {
      const value = classShares(target, group.rows)[1];
      return { label: group.label, value, text: formatShare(value) };
    });
    if (column.type === 'text') bars.sort((a, b) => b.value - a.value);
    return figure(title, barChart(bars, 1), `Share of rows where ${positiveCase(encoding)}. ${remark}`);
  }
  const boxes = groups.map((group) => ({
    label: group.label,
    box: boxOf(sortFinite(group.rows.map((row) => label[row]))),
  }));
  if (column.type === 'text') boxes.sort((a, b) => b.box[2] - a.box[2]);
  return figure(title, boxChart(encoding.column, boxes), remark);
}

/** The mean of both coordinates in equal groups of points, by ascending x. */
function trend(points: Point[]): Point[] {
  const sorted = points.toSorted((a, b) => a[0] - b[0]);
  const size = Math.ceil(sorted.length / Math.min(12, Math.max(2, sorted.length / 40)));
  const means: Point[] = [];
  for (let start = 0; start < sorted.length;) {
    let end = Math.min(start + size, sorted.length);
    // Equal values stay together: cutting through them would draw a step that is only row order.
    while (end < sorted.length && sorted[end][0] === sorted[end - 1][0]) end++;
    const group = sorted.slice(start, end);
    means.push([sum(group.map(([x]) => x)) / group.length, sum(group.map(([, y]) => y)) / group.length]);
    start = end;
  }
  return means;
}

function numberFigure(target: Target, { name, type, values }: NumberColumn): Content {
  const { encoding, label } = target;
  const points = Array.from(values, (value, row): Point => [value, label[row]]).filter(
    ([x, y]) => Number.isFinite(x) && Number.isFinite(y),
  );
  if (points.length === 0) return null;
  const isTime = type === 'date' || type === 'timestamp';

  if (encoding.classes.length > 2) {
    const boxes = commonClasses(target, MAX_CLASSES).flatMap((index) => {
      const sorted = sortFinite(points.filter(([, y]) => y === index).map(([x]) => x));
      return sorted.length > 0 ? [{ label: encoding.classes[index], box: boxOf(sorted) }] : [];
    });
    return !isTime && figure(`${name} by ${encoding.column}`, boxChart(name, boxes));
  }
  const title = `${encoding.column} against ${name}`;
  const across = (range: number[]): ReturnType<typeof linearAxis> =>
    isTime ? timeAxis(name, range) : linearAxis(name, range);
  const means = trend(points);
  if (encoding.classes.length === 2) {
    const y = linearAxis(`Share where ${positiveCase(encoding)}`, [0, ...means.map(([, share]) => share)], {
      percent: true,
    });
    const marks = (['line', 'dots'] as const).map((shape) => ({ shape, points: means }));
    return figure(title, plot(across(means.map(([x]) => x)), y, marks));
  }
  const y = linearAxis(encoding.column, [...bulkRange(sortFinite(label)), ...means.map(([, mean]) => mean)]);
  return figure(
    title,
    plot(across([...bulkRange(sortFinite(values)), ...means.map(([x]) => x)]), y, [
      { shape: 'cloud', points: spreadIndexes(points.length, MAX_DOTS).map((i) => points[i]) },
      { shape: 'line', points: means, series: 1, name: 'Mean' },
    ]),
  );
}

export function targetPart(target: Target, data: DataOverview): Content {
  const { encoding, label, ranked } = target;
  if (!label.some(Number.isFinite)) return null;
  const manyClasses = encoding.classes.length > FEW_VALUES;
  const asCategory = ({ profile }: Target['ranked'][number]): boolean =>
    isCategory(profile) && !(manyClasses && profile.type === 'integer');

  // Charts of many classes are tall, so they get one row. Both kinds of column are shown where both exist.
  const room = (manyClasses ? CHARTS / 2 : CHARTS) - 1;
  const leaders = [ranked.filter(asCategory), ranked.filter((entry) => !asCategory(entry))].flatMap((kind) =>
    kind.slice(0, Math.floor(room / 2)),
  );
  const chosen = new Set([...new Set([...leaders, ...ranked])].slice(0, room));
  const charts = ranked
    .filter((entry) => chosen.has(entry))
    .map((entry) =>
      entry.column.type === 'text' || asCategory(entry)
        ? categoryFigure(target, entry.column)
        : numberFigure(target, entry.column),
    );
  const hasBoxes = [...chosen].some(
    (entry) => encoding.classes.length !== 2 && asCategory(entry) === (encoding.classes.length === 0),
  );
  return html`<h3>The target, ${clip(encoding.column)}</h3>
    ${note(`Against the features that tell most about it, each taken alone. ${sampleNote(data)} ${hasBoxes ? BOX_KEY : ''}`)}
    ${figures([distributionFigure(target), ...charts])}`;
}
