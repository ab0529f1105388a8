import * as z from 'zod';
import type { Warning } from '../../errors.js';
import { MAX_BINS, type CategoricalShape } from '../../learners/types.js';
import { columnNamed, levelIndexes } from '../../table/columns.js';
import type { ColumnSpec } from '../../table/frame.js';
import { encodedIn } from '../encodings/choose.js';
import { chooseLevels, isCategorical, valueCounts } from '../levels.js';
import { quoteAll } from '../model-columns.js';
import { categoricalShape } from '../shapes.js';
import type { Cell, Plan, PlanningTable, Transformer } from './transformer.js';

/** A level is the column's text, or `spellValue` of its number. Any other value is treated as missing. */
export interface CategoricalFeature extends CategoricalShape {
  column: string;
}

const MIN_ROWS_PER_ONE_HOT = 10;

/** A bin code is one byte, so a column with more levels than that continues in further features. */
function featuresOf(column: string, all: string[], dropsLast: boolean): CategoricalFeature[] {
  const count = Math.max(1, Math.ceil(all.length / MAX_BINS));
  return Array.from({ length: count }, (_, i) => {
    const levels = all.slice(i * MAX_BINS, (i + 1) * MAX_BINS);
    const oneHotLevels = levels.length - Number(dropsLast && levels.length > 0 && i === count - 1);
    return {
      kind: 'categorical',
      name: i === 0 ? column : `${column}#${i + 1}`,
      column,
      levels,
      oneHotLevels,
    };
  });
}

function pooledWarnings(columns: string[]): Warning[] {
  const message = `The rarest values of ${quoteAll(columns)} are treated as missing. Derive a coarser column if they matter.`;
  return columns.length > 0 ? [{ code: 'rare-levels-pooled', message }] : [];
}

/**
 * For a column whose encoding or words tell the rarer values apart. A linear model's cost grows with the cube of its
 * columns, so only common levels get one.
 */
function commonLevelsOnly(
  [first]: CategoricalFeature[],
  counts: Map<string, number>,
  maxOneHot: number,
): CategoricalFeature[] {
  const common = first.levels.filter((level) => (counts.get(level) ?? 0) >= MIN_ROWS_PER_ONE_HOT);
  return [{ ...first, oneHotLevels: Math.min(first.oneHotLevels, common.length, maxOneHot) }];
}

function plan(table: PlanningTable): Plan<CategoricalFeature> {
  const { spec, columns, stats, text } = table;
  const categories = [...new Set(columns.terms.flat())].filter(
    (name) => isCategorical(table, name) && !text.only.includes(name),
  );
  const countsOf = new Map(categories.map((name) => [name, valueCounts(stats, name)]));
  const encoded = encodedIn(table).flatMap(({ columns: names }) => (names.length === 1 ? names : []));
  const learned = categories.filter((name) => encoded.includes(name) || text.columns.includes(name));
  const firstCategory = columns.terms.find((term) => term.length === 1 && countsOf.has(term[0]));
  const byTerm = columns.terms.map((term) => {
    const [column] = term;
    const counts = term.length === 1 && countsOf.get(column);
    if (!counts) return [];
    // Without an intercept, the first category keeps all its levels, as in R.
    const keepsAll = !columns.intercept && term === firstCategory;
    const features = featuresOf(column, chooseLevels(counts), spec.oneHot === 'dropLast' && !keepsAll);
    return learned.includes(column)
      ? commonLevelsOnly(features, counts, Math.ceil(MAX_BINS / learned.length))
      : features;
  });
  const cutShort = [...countsOf].filter(
    ([name, counts]) => !learned.includes(name) && chooseLevels(counts).length < counts.size,
  );
  return { byTerm, warnings: pooledWarnings(cutShort.map(([name]) => name)) };
}

const allLevels = (group: CategoricalFeature[]): string[] => group.flatMap(({ levels }) => levels);

function typedLevel({ type }: ColumnSpec, level: string): Cell {
  if (type === 'boolean') return level === 'true';
  return type === 'integer' || type === 'number' ? Number(level) : level;
}

/** A column's commonest values, each as a level of its own. */
export const category: Transformer<CategoricalFeature> = {
  plan,
  learning: null,
  apply: (group, frame) =>
    group.map(({ column, levels }) => levelIndexes(columnNamed(frame, column), levels)),
  onnx: (group, member, columns) => columns.codes(group[member].column, group[member].levels),

  schema: categoricalShape.extend({ column: z.string() }),
  fault: () => null,
  continues: (feature, previous) => feature.column === previous.column,
  columns: ({ column }) => [column],

  title: ({ name, column }) => (name === column ? column : `rarer values of ${column}`),
  axis: () => 'plain',
  driftBins: () => 'all',
  // The first feature speaks for the column.
  warnsOfDrift: (_, member) => member === 0,
  levels: allLevels,
  hint(group, input) {
    if (group[0].column !== input.name) return null;
    const levels = allLevels(group);
    const [commonest = null] = levels;
    return { levels, typical: commonest && typedLevel(input, commonest) };
  },
  terms: () => null,
};
