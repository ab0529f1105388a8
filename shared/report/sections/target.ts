import { sortFinite } from '../../metrics/distribution.js';
import { firstEdgeFrom, sum } from '../../arithmetic.js';
import { isTime, type Column, type NumberColumn } from '../../table/frame.js';
import { groupByValue, type Group } from '../association.js';
import { heightAxis, linearAxis, timeAxis } from '../charts/axis.js';
import { histogramPlot, plot, SERIES_COLOURS, type Point } from '../charts/plot.js';
import { barChart, BOX_KEY, boxChart, shareChart } from '../charts/rows.js';
import { boxOf, bulkRange, equalCountEdges, histogramOf, spreadIndexes } from '../distribution.js';
import { clip, formatShare } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, note } from '../layout.js';
import { classNames, positiveCase, type Target } from '../targets.js';
import type { DataOverview } from '../types.js';
import { FEW_VALUES, isCategory, leftOut, sampleNote } from './distributions.js';

const CHARTS = 6;
const MAX_GROUPS = 10;
const MAX_CLASSES = 30;
const MAX_DOTS = 800;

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

function distributionFigure(target: Target): Html {
  const { encoding, label } = target;
  const title = 'Distribution';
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

function categoryFigure(target: Target, column: Column): Content {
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
  const title = `By ${column.name}`;
  const remark = leftOut(all.length - groups.length, 'rarer value');

  if (groups.length === 0) return null;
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

/** The mean value and the mean label in equal groups of rows, by ascending value. */
function trend(values: Float64Array, sorted: Float64Array, label: Float64Array): Point[] {
  const edges = equalCountEdges(sorted, Math.min(12, Math.max(2, Math.floor(sorted.length / 40))));
  const groups = Array.from(edges, () => ({ rows: 0, x: 0, y: 0 }));
  for (let row = 0; row < values.length; row++) {
    if (!Number.isFinite(values[row]) || !Number.isFinite(label[row])) continue;
    const group = groups[firstEdgeFrom(edges, values[row])];
    group.rows++;
    group.x += values[row];
    group.y += label[row];
  }
  return groups.filter(({ rows }) => rows > 0).map(({ rows, x, y }) => [x / rows, y / rows]);
}

function boxesByClass(target: Target, { name, values }: NumberColumn): Html {
  const { classes } = target.encoding;
  const byClass = classes.map((): number[] => []);
  target.label.forEach((actual, row) => byClass[actual]?.push(values[row]));
  const boxes = commonClasses(target, MAX_CLASSES).flatMap((index) => {
    const sorted = sortFinite(byClass[index]);
    return sorted.length > 0 ? [{ label: classes[index], box: boxOf(sorted) }] : [];
  });
  return figure(`${name} by class`, boxChart(name, boxes));
}

function numberFigure(target: Target, column: NumberColumn): Content {
  const { encoding, label } = target;
  const { name, values } = column;
  if (encoding.classes.length > 2) return !isTime(column) && boxesByClass(target, column);

  const sorted = sortFinite(values);
  const means = trend(values, sorted, label);
  if (means.length === 0) return null;
  const [meanXs, meanYs] = [means.map(([x]) => x), means.map(([, y]) => y)];
  const across = isTime(column) ? timeAxis : linearAxis;
  if (encoding.classes.length === 2) {
    const y = heightAxis(`Share where ${positiveCase(encoding)}`, [0, ...meanYs], { percent: true });
    const marks = (['line', 'dots'] as const).map((shape) => ({ shape, points: means }));
    return figure(`Against ${name}`, plot(across(name, meanXs), y, marks));
  }
  const x = across(name, [...bulkRange(sorted), ...meanXs]);
  const y = heightAxis(encoding.column, [...bulkRange(sortFinite(label)), ...meanYs]);
  const points = spreadIndexes(values.length, MAX_DOTS).map((row): Point => [values[row], label[row]]);
  const chart = plot(x, y, [
    { shape: points.length > 100 ? 'cloud' : 'dots', points },
    { shape: 'line', points: means, series: 1 },
  ]);
  const dots = points.length < values.length ? ` The dots are a sample of ${MAX_DOTS}.` : '';
  return figure(`Against ${name}`, chart, `The line is the mean.${dots}`);
}

export function targetPart(target: Target, data: DataOverview): Content {
  const { encoding, label, ranked } = target;
  if (!label.some(Number.isFinite) || encoding.classes.length === 1) return null;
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
    .sort((a, b) => Number(asCategory(b)) - Number(asCategory(a)))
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
