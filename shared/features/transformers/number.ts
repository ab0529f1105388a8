import * as z from 'zod';
import { binEdges } from '../../learners/trees/bin-edges.js';
import type { NumericShape } from '../../learners/types.js';
import { sortFinite } from '../../metrics/distribution.js';
import type { Graph, Value } from '../../onnx/graph.js';
import { columnNamed, mapSpelled, numbersOf } from '../../table/columns.js';
import { findColumn, isTime, type Frame } from '../../table/frame.js';
import { statsOf, type TrainingStats } from '../../table/training-stats.js';
import { DATE_PART_NAMES, DATE_PARTS, recurringParts, trendLimits, type DatePart } from '../date-parts.js';
import { chooseLevels, directionOf, isCategorical, valueCounts } from '../levels.js';
import { numberSpelled, type OnnxColumns } from '../onnx-columns.js';
import { datePart } from '../onnx-date-parts.js';
import { checkFeatureCount, numericShape } from '../shapes.js';
import { numberHint, typicalValues, type TypicalValues } from '../typical.js';
import type { PlanningTable, Transformer } from './transformer.js';

/** A column's number; or with `part`, that part of its date; or with `level`, 1 where it has that value and else 0. */
export interface Factor {
  column: string;
  part?: DatePart;
  level?: string;
  /** A value beyond these counts as the nearer one. */
  limits?: [number, number];
}

/** The product of its factors: one for a plain column, several for a formula's interaction. */
export interface NumericFeature extends NumericShape {
  factors: Factor[];
  /** Of a feature that is a column itself. */
  typical?: TypicalValues;
}

function factorValues({ column: name, part, level, limits }: Factor, frame: Frame): Float64Array {
  const column = columnNamed(frame, name);
  if (level !== undefined) return mapSpelled(column, (spelled) => Number(spelled === level));
  const values = part ? numbersOf(column).map(DATE_PARTS[part].of) : numbersOf(column);
  return limits ? values.map((value) => Math.min(limits[1], Math.max(limits[0], value))) : values;
}

export function productOf(factors: Factor[], frame: Frame): Float64Array {
  const product = factors
    .map((factor) => factorValues(factor, frame))
    .reduce((left, right) => left.map((value, row) => value * right[row]));
  // An infinite value, as from a division by zero, counts as missing.
  const hasInfinity = product.includes(Infinity) || product.includes(-Infinity);
  return hasInfinity ? product.map((value) => (Number.isFinite(value) ? value : NaN)) : product;
}

/** No comparison holds for NaN, which so stays NaN. */
function limitedInOnnx(graph: Graph, value: Value, [low, high]: [number, number]): Value {
  const raised = graph.op('Where', [graph.op('Less', [value, low]), low, value]);
  return graph.op('Where', [graph.op('Greater', [raised, high]), high, raised]);
}

function factorInOnnx({ column: name, part, level, limits }: Factor, columns: OnnxColumns): Value {
  const { graph } = columns;
  const { input, type } = columns.named(name);
  if (level === undefined) {
    const value = part ? datePart(graph, input, part) : input;
    return limits ? limitedInOnnx(graph, value, limits) : value;
  }
  if (type === 'text')
    return graph.lookUp([[0], [1], [NaN]], columns.codes(name, level === '' ? [level] : [level, '']));
  const matches = graph.cast(graph.op('Equal', [input, numberSpelled(type, level)]), 'double');
  const isPresent = graph.op('Equal', [input, input]);
  return graph.op('Where', [isPresent, matches, NaN]);
}

const spellFactor = ({ column, part, level }: Factor): string =>
  level !== undefined ? `${column}=${level}` : part ? `${column}.${part}` : column;

const factorTitle = ({ column, part = 'epoch', level }: Factor): string =>
  level !== undefined ? `(${column} is ${level})` : DATE_PARTS[part].title + column;

/** Every value of a plain column, if they are few enough to have been counted. A sample could miss a rare one. */
function countedValues(
  [{ column, part, level }, ...others]: Factor[],
  stats: TrainingStats,
): Float64Array | null {
  const { type, counts } = statsOf(stats, column);
  if (!counts || others.length > 0 || part !== undefined || level !== undefined) return null;
  return Float64Array.from(counts.keys(), (spelled) =>
    Number(type === 'boolean' ? spelled === 'true' : spelled),
  );
}

/** True when the product is a column itself, not a part of it or a product with it. */
function isWholeColumn([{ part = 'epoch', level }, ...others]: Factor[]): boolean {
  return others.length === 0 && level === undefined && part === 'epoch';
}

function numericFeature(factors: Factor[], stats: TrainingStats): NumericFeature {
  const sampled = productOf(factors, stats.sample);
  const values = countedValues(factors, stats) ?? sampled;
  const edges = binEdges(values);
  const center = edges[edges.length >> 1] ?? values.find(Number.isFinite) ?? 0;
  const typical = isWholeColumn(factors) && typicalValues(sampled);
  const name = factors.map(spellFactor).join(':');
  return { kind: 'numeric', name, factors, edges, center: center + 0, ...(typical && { typical }) };
}

/** The time itself, and then those of its parts that are worth having. */
function timeFactors(column: string, { sample }: TrainingStats): Factor[] {
  const days = sortFinite(productOf([{ column, part: 'epoch' }], sample));
  const limits = trendLimits(days);
  return recurringParts(days).map((part) => ({
    column,
    part,
    ...(part === 'epoch' && limits && { limits }),
  }));
}

/** One product for each combination of the levels of the term's categories. */
function interaction(term: string[], table: PlanningTable): Factor[][] {
  let products: Factor[][] = [[]];
  for (const column of term) {
    const plain: Factor = isTime(statsOf(table.stats, column))
      ? timeFactors(column, table.stats)[0]
      : { column };
    const factors = isCategorical(table, column)
      ? chooseLevels(valueCounts(table.stats, column)).map((level) => ({ column, level }))
      : [plain];
    checkFeatureCount(products.length * factors.length);
    products = products.flatMap((product) => factors.map((factor) => [...product, factor]));
  }
  return products;
}

function featuresOf(term: string[], table: PlanningTable): NumericFeature[] {
  const { stats } = table;
  const [column] = term;
  if (term.length > 1) return interaction(term, table).map((factors) => numericFeature(factors, stats));
  if (isCategorical(table, column)) return [];
  const monotone = directionOf(table, column);
  if (!isTime(statsOf(stats, column)))
    return [{ ...numericFeature([{ column }], stats), ...(monotone && { monotone }) }];
  const parts = timeFactors(column, stats).map((factor) => numericFeature([factor], stats));
  return parts.filter(({ edges }, i) => i === 0 || edges.length > 0);
}

const factorSchema = z.object({
  column: z.string(),
  part: z.enum(DATE_PART_NAMES).optional(),
  level: z.string().optional(),
  limits: z.tuple([z.number(), z.number()]).optional(),
});

/** A number as it is, a part of a date, or a product of such. */
export const number: Transformer<NumericFeature> = {
  plan(table) {
    let count = 0;
    const byTerm = table.columns.terms.map((term) => {
      const features = featuresOf(term, table);
      checkFeatureCount((count += features.length));
      return features;
    });
    return { byTerm, warnings: [] };
  },
  learning: null,
  apply: ([{ factors }], frame) => [productOf(factors, frame)],
  onnx([{ factors }], _, columns) {
    const { graph } = columns;
    const values = factors.map((factor) => factorInOnnx(factor, columns));
    return graph.finiteOr(
      values.reduce((a, b) => graph.op('Mul', [a, b])),
      NaN,
    );
  },

  schema: numericShape.extend({
    factors: z.array(factorSchema).min(1),
    typical: z.tuple([z.number(), z.number(), z.number()]).optional(),
  }),
  fault([{ name, factors }], inputs) {
    const readsText = ({ column, level }: Factor): boolean =>
      level === undefined && findColumn(inputs, column)?.type === 'text';
    return factors.some(readsText) ? `${JSON.stringify(name)} is a number, but its input is text` : null;
  },
  continues: () => false,
  columns: ({ factors }) => factors.map(({ column }) => column),

  title: ({ factors }) => factors.map(factorTitle).join(' × '),
  axis: ({ factors }) => (factors.length === 1 && factors[0].part === 'epoch' ? 'days' : 'plain'),
  driftBins: () => 'all',
  // Later rows have later dates, and one day's rows have one weekday. That is no news.
  warnsOfDrift: ([{ factors }]) => factors.every(({ part }) => part === undefined || part === 'hour'),
  levels: () => null,
  hint: ([feature], input, counts) =>
    isWholeColumn(feature.factors) && feature.factors[0].column === input.name
      ? numberHint(feature, input, counts)
      : null,
  terms: () => null,
};
