// Tells copied rows from rows that repeat by nature, as those of a table with few distinct values do.
import { firstEdgeFrom, sum } from '../arithmetic.js';
import { sortFinite } from '../metrics/distribution.js';
import { counterOf, describingColumns, type LearnedColumns } from '../sampling/copies.js';
import { groupHashes } from '../sampling/group-hashes.js';
import { columnNamed } from '../table/columns.js';
import type { Column } from '../table/frame.js';
import { rowsWhere } from '../table/select-rows.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';

/** Fewer repeated rows than this cannot move a score much. */
export const NOTABLE_COPIES = { share: 0.02, rows: 10 };
/** How many times more rows must repeat than chance explains. */
const EXCESS = 2;
/** A row this common is a kind of row, such as an empty form, and no copy. */
const COMMON = { share: 0.02, rows: 20 };
const MAX_PROBES = 4000;

interface HashedRows {
  /** A sum of the hashes of a row's cells, so that one cell can be taken out or replaced. */
  whole: Uint32Array;
  countOf: (whole: number) => number;
  /** The rows on which chance is estimated. */
  probes: number[];
}

/** For each probe, the hashes of the column's next lower and next higher value. At either end, the one there is. */
function adjacentCells(column: Column, seed: number, probes: number[]): Uint32Array[] {
  if (column.type === 'text') return [];
  const distinct = sortFinite(column.values).filter((value, i, sorted) => value !== sorted[i - 1]);
  if (distinct.length < 3) return [];
  const ranks = probes.map((row) => firstEdgeFrom(distinct, column.values[row]));
  return [-1, 1].map((step) => {
    const values = Float64Array.from(ranks, (rank) => distinct[rank + step] ?? distinct[rank - step]);
    return groupHashes({ ...column, values }, seed);
  });
}

/**
 * For each probe, the share of the other rows that has its value in one column, and how many equals its near misses
 * there lead one to expect. If k rows differ from it in that column alone, and its value is r times as common as theirs,
 * about k r should not differ at all. That is asked of all other values, and of the adjacent ones, which still holds
 * where columns go together closely. Copies have no such near misses.
 */
function evidenceIn(column: Column, seed: number, rows: HashedRows): { share: number; expected: number }[] {
  const { whole, countOf, probes } = rows;
  const cells = groupHashes(column, seed);
  const countOfValue = counterOf(cells);
  const countOfRest = counterOf(whole.map((hash, row) => hash - cells[row]));
  const adjacent = adjacentCells(column, seed, probes);
  return probes.map((row, probe) => {
    const [rest, equals, sameValue] = [
      whole[row] - cells[row],
      countOf(whole[row]),
      countOfValue(cells[row]),
    ];
    const anyMisses = (countOfRest(rest) - equals) / (cells.length - sameValue || 1);
    const closeMisses =
      sum(adjacent.map((next) => countOf(rest + next[probe]))) /
      (sum(adjacent.map((next) => countOfValue(next[probe]))) || 1);
    return {
      share: (sameValue - equals) / (cells.length - equals || 1),
      expected: Math.max(anyMisses, closeMisses) * (sameValue - equals),
    };
  });
}

/** The share of the rows that would have an equal by chance. */
function shareByChance(columns: Column[], rows: HashedRows): number {
  const { whole, countOf, probes } = rows;
  // Indicator columns have no near misses, since they change in pairs. Independence is a fair guess for those.
  const ifIndependent = probes.map(() => whole.length - 1);
  const ifLikeMisses = probes.map(() => 0);
  columns.forEach((column, seed) => {
    evidenceIn(column, seed, rows).forEach(({ share, expected }, probe) => {
      ifIndependent[probe] *= share;
      ifLikeMisses[probe] = Math.max(ifLikeMisses[probe], expected);
    });
  });
  const common = Math.max(COMMON.rows, COMMON.share * whole.length);
  const chances = probes.map((row, probe) =>
    countOf(whole[row]) > common ? 1 : 1 - Math.exp(-Math.max(ifIndependent[probe], ifLikeMisses[probe])),
  );
  return sum(chances) / probes.length;
}

/** The feature columns in which copies agree, if the training rows repeat far more than chance explains. */
export function suspectCopies(model: LearnedColumns, stats: TrainingStats): string[] | undefined {
  const { sample } = stats;
  const features = describingColumns([model], stats);
  const columns = [...features, model.target].map((name) => columnNamed(sample, name));
  const whole = new Uint32Array(sample.rows);
  columns.forEach((column, seed) => {
    const cells = groupHashes(column, seed);
    for (let row = 0; row < whole.length; row++) whole[row] += cells[row];
  });
  const countOf = counterOf(whole);
  const repeated = whole.reduce((count, hash) => count + Number(countOf(hash) > 1), 0);
  // A sample holds a row's copy only as often as it holds any row.
  const sampled = sample.rows / statsOf(stats, model.target).present;
  const notable = Math.max(NOTABLE_COPIES.rows, NOTABLE_COPIES.share * sample.rows * sampled);
  if (features.length === 0 || repeated < notable) return undefined;

  const stride = Math.ceil(sample.rows / MAX_PROBES);
  const probes = [...rowsWhere(sample.rows, (row) => row % stride === 0)];
  const byChance = sample.rows * shareByChance(columns, { whole, countOf, probes });
  return repeated >= EXCESS * byChance + NOTABLE_COPIES.rows / 2 ? features : undefined;
}
