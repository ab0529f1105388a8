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

function plan(table: PlanningTable): Plan<CategoricalFeature> {
  const { spec, columns, stats } = table;
  const levelsOf = new Map<string, string[]>();
  const cutShort: string[] = [];
  const encoded = encodedIn(table).flatMap(({ columns: names }) => (names.length === 1 ? names : []));
  for (const column of new Set(columns.terms.flat())) {
    if (!isCategorical(table, column) || table.text.only.includes(column)) continue;
    const counts = valueCounts(stats, column);
    const levels = chooseLevels(counts);
    // An encoding tells the rarer values apart, and far more cheaply.
    levelsOf.set(column, encoded.includes(column) ? levels.slice(0, MAX_BINS) : levels);
    const isReadOtherwise = encoded.includes(column) || table.text.columns.includes(column);
    if (levels.length < counts.size && !isReadOtherwise) cutShort.push(column);
  }
  const firstCategory = columns.terms.find((term) => term.length === 1 && levelsOf.has(term[0]));
  const byTerm = columns.terms.map((term) => {
    const levels = term.length === 1 && levelsOf.get(term[0]);
    // Without an intercept, the first category keeps all its levels, as in R.
    const keepsAll = !columns.intercept && term === firstCategory;
    return levels ? featuresOf(term[0], levels, spec.oneHot === 'dropLast' && !keepsAll) : [];
  });
  return { byTerm, warnings: pooledWarnings(cutShort) };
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
