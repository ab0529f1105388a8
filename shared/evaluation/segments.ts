import { firstEdgeFrom, sum } from '../arithmetic.js';
import { outputCount } from '../learners/types.js';
import { takeChunk } from '../metrics/chunks.js';
import { quantiles } from '../metrics/distribution.js';
import { computeMetric } from '../metrics/index.js';
import { lowerIsBetter, targetOf, type MetricName, type ScoredRows } from '../metrics/types.js';
import { cellText, spellValue, type Column, type Frame, type NumberColumn } from '../table/frame.js';

export interface Segment {
  column: string;
  value: string;
  rows: Uint32Array;
}

/** Past so many values, numbers are cut into ranges, and the rarer texts are put together. */
const MAX_VALUES = 50;
const RANGE_ENDS = [0.2, 0.4, 0.6, 0.8];

type Group = [value: string, rows: number[]];

/** Rows with the key NaN are left out. */
function groupRows(keys: ArrayLike<number>): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (let row = 0; row < keys.length; row++) {
    const known = groups.get(keys[row]);
    if (known) known.push(row);
    else if (!Number.isNaN(keys[row])) groups.set(keys[row], [row]);
  }
  return groups;
}

function numberGroups({ type, values }: NumberColumn): Group[] {
  let groups = groupRows(values);
  if (groups.size > MAX_VALUES) {
    const edges = Float64Array.from(quantiles(values, RANGE_ENDS));
    groups = groupRows(values.map((value) => (Number.isNaN(value) ? NaN : firstEdgeFrom(edges, value))));
  }
  return [...groups]
    .sort(([a], [b]) => a - b)
    .map(([, rows]) => {
      const ends = [Math.min, Math.max].map((pick) =>
        rows.reduce((end, row) => pick(end, values[row]), values[rows[0]]),
      );
      const spelled = ends.map((end) =>
        spellValue(type, type === 'number' && ends[0] < ends[1] ? Number(end.toPrecision(6)) : end),
      );
      return [[...new Set(spelled)].join(' to '), rows];
    });
}

function groupsOf(column: Column): Group[] {
  if (column.type !== 'text') return numberGroups(column);
  const groups = [...groupRows(column.codes).values()]
    .flatMap((rows): Group[] => (column.codes[rows[0]] < 0 ? [] : [[cellText(column, rows[0]) ?? '', rows]]))
    .sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || (a < b ? -1 : 1));
  if (groups.length <= MAX_VALUES) return groups;
  const others = groups.slice(MAX_VALUES - 1).flatMap(([, rows]) => rows);
  return [...groups.slice(0, MAX_VALUES - 1), ['(other)', others.sort((a, b) => a - b)]];
}

/** For each column in turn: numbers and times ascending, texts commonest first, and last the rows without a value. */
export function segmentsOf({ columns }: Frame): Segment[] {
  return columns.flatMap((column) => {
    const missing: number[] = [];
    const cells = column.type === 'text' ? column.codes : column.values;
    cells.forEach(
      (cell: number, row: number) =>
        (column.type === 'text' ? cell < 0 : Number.isNaN(cell)) && missing.push(row),
    );
    const groups: Group[] = [...groupsOf(column), ['(missing)', missing]];
    return groups
      .filter(([, rows]) => rows.length > 0)
      .map(([value, rows]) => ({ column: column.name, value, rows: Uint32Array.from(rows) }));
  });
}

export function takeScored(scored: ScoredRows, rows: Uint32Array): ScoredRows {
  return { ...targetOf(scored), ...takeChunk(scored, rows, outputCount(scored)) };
}

export interface WorseSegment {
  column: string;
  value: string;
  rows: number;
  champion: number;
  challenger: number;
}

const MIN_COMPARED_ROWS = 40;
/** The noise of a difference is measured on at most so many rows, by leaving out each of so many groups in turn. */
const JACKKNIFE = { rows: 5000, groups: 20 };
/** Of 20 segments that are no worse, one passes so many standard errors by chance in about one run of 40. */
const STANDARD_ERRORS = 3.5;
/** With enough rows any difference is clear, but a smaller share of the champion's score than this is no news. */
const MIN_LOSS = 0.02;

/**
 * The segments on which the challenger is clearly worse than the champion, the greatest loss first.
 *
 * @param frame The segment columns, for the same rows that both models scored.
 */
export function worseSegments(
  frame: Frame,
  metric: MetricName,
  scored: { champion: ScoredRows; challenger: ScoredRows },
): WorseSegment[] {
  const scoresOn = (rows: Uint32Array): number[] =>
    [scored.champion, scored.challenger].map((side) => computeMetric(metric, takeScored(side, rows)) ?? NaN);
  const lossOf = ([champion, challenger]: number[]): number =>
    lowerIsBetter(metric) ? challenger - champion : champion - challenger;

  const standardError = (rows: Uint32Array): number => {
    const stride = Math.ceil(rows.length / JACKKNIFE.rows);
    const some = rows.filter((_, i) => i % stride === 0);
    const { groups } = JACKKNIFE;
    const losses = Array.from({ length: groups }, (_, group) =>
      lossOf(scoresOn(some.filter((_, i) => i % groups !== group))),
    );
    const mean = sum(losses) / groups;
    return Math.sqrt((((groups - 1) / groups) * sum(losses.map((loss) => (loss - mean) ** 2))) / stride);
  };

  return segmentsOf(frame)
    .filter(({ rows }) => rows.length >= MIN_COMPARED_ROWS)
    .map((segment) => ({ ...segment, scores: scoresOn(segment.rows) }))
    .filter(({ scores }) => lossOf(scores) > MIN_LOSS * Math.abs(scores[0]))
    .filter(({ scores, rows }) => lossOf(scores) > STANDARD_ERRORS * standardError(rows))
    .sort((a, b) => lossOf(b.scores) - lossOf(a.scores))
    .map(({ column, value, rows, scores: [champion, challenger] }) => ({
      column,
      value,
      rows: rows.length,
      champion,
      challenger,
    }));
}
