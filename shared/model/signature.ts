import type { Feature, NumericFeature } from '../features/types.js';
import { spellValue, type ColumnSpec } from '../table/frame.js';
import { DAY_MILLISECONDS } from '../units.js';
import { quantileBin } from './drift.js';
import type { ModelFile } from './model-file.js';

export type Cell = string | number | boolean | null;

/** A column that callers must send, with what a form needs to ask for it. */
export interface InputDescription extends ColumnSpec {
  /** The categories seen in training, commonest first. */
  levels?: string[];
  /** The commonest category or a middling number. Null when the column only feeds a derived one. */
  typical: Cell;
  /** Roughly the 5th and 95th percentiles of a number in training. */
  range?: [number, number];
}

const MAX_DECIMALS = 20;

export function describeInputs(model: ModelFile): InputDescription[] {
  return model.inputs.map((input) => {
    const index = model.features.findIndex((feature) => standsFor(feature, input.name));
    if (index < 0) return { ...input, typical: null };

    const feature = model.features[index];
    if (feature.kind === 'categorical') {
      const levels = model.features.flatMap((part) =>
        part.kind === 'categorical' && part.column === input.name ? part.levels : [],
      );
      const [commonest = null] = levels;
      return { ...input, levels, typical: commonest && typedLevel(input, commonest) };
    }
    const bins = [0.05, 0.5, 0.95].map((quantile) => quantileBin(model.distributions[index], quantile));
    if (input.type === 'timestamp') {
      const seconds = Math.round((spanOfBin(feature, bins[1]).middle * DAY_MILLISECONDS) / 1000);
      return { ...input, typical: spellValue(input.type, seconds * 1000) };
    }
    const [low, typical, high] = bins.map((bin) => roundestIn(spanOfBin(feature, bin)));
    if (input.type === 'date')
      return { ...input, typical: spellValue(input.type, typical * DAY_MILLISECONDS) };
    if (input.type === 'boolean') return { ...input, typical: typical > 0.5 };
    return { ...input, typical, range: [low, high] };
  });
}

/** True when the feature is the column itself, not a part of it or a product with it. */
function standsFor(feature: Feature, column: string): boolean {
  if (feature.kind === 'categorical') return feature.column === column;
  const [factor, ...others] = feature.factors;
  const isWhole = factor.level === undefined && (factor.part ?? 'epoch') === 'epoch';
  return others.length === 0 && factor.column === column && isWhole;
}

function typedLevel({ type }: ColumnSpec, level: string): Cell {
  if (type === 'boolean') return level === 'true';
  return type === 'integer' || type === 'number' ? Number(level) : level;
}

interface Span {
  from: number;
  middle: number;
  to: number;
}

/** Where the values of a bin lie. An outer bin has only one edge, and is taken to be as wide as its neighbour. */
function spanOfBin({ edges, center }: NumericFeature, bin: number): Span {
  const around = (middle: number, edge: number): Span => {
    const reach = Math.abs(edge - middle);
    return { from: middle - reach, middle, to: middle + reach };
  };
  if (edges.length === 0) return around(center, center);
  const last = edges.length - 1;
  if (bin === 0) {
    const middle = last > 0 ? edges[0] - (edges[1] - edges[0]) / 2 : Math.ceil(edges[0]) - 1;
    // Where every edge is positive, the column is probably a count or an amount.
    return around(edges[0] > 0 ? Math.max(0, middle) : middle, edges[0]);
  }
  if (bin > last) {
    const middle = last > 0 ? edges[last] + (edges[last] - edges[last - 1]) / 2 : Math.floor(edges[last]) + 1;
    return around(middle, edges[last]);
  }
  return { from: edges[bin - 1], middle: edges[bin - 1] / 2 + edges[bin] / 2, to: edges[bin] };
}

/**
 * The middle, with as few decimals as keep it between the ends. Edges lie halfway between values, so a column of whole
 * numbers has one inside every bin, whatever type it is stored as.
 */
function roundestIn({ from, middle, to }: Span): number {
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    // Adding zero turns -0 into 0.
    const rounded = Number(middle.toFixed(decimals)) + 0;
    if (from < rounded && rounded < to) return rounded;
  }
  return middle;
}
