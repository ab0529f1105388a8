import type { Feature } from '../features/types.js';
import { spellValue, type ColumnSpec } from '../ingest/frame.js';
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
    const [low, middle, high] = [0.05, 0.5, 0.95].map((quantile) =>
      valueInBin(feature.edges, quantileBin(model.distributions[index], quantile), feature.center),
    );
    if (input.type === 'date' || input.type === 'timestamp') {
      return { ...input, typical: spellValue(input.type, Math.round(middle * 86_400) * 1000) };
    }
    if (input.type === 'boolean') return { ...input, typical: middle > 0.5 };
    const tidy = (value: number): number =>
      input.type === 'integer' ? Math.round(value) : Number(value.toPrecision(5));
    return { ...input, typical: tidy(middle), range: [tidy(low), tidy(high)] };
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

/** Edges lie between values, so the outer bins are taken to be as wide as their neighbours. */
function valueInBin(edges: number[], bin: number, fallback: number): number {
  if (edges.length === 0) return fallback;
  const last = edges.length - 1;
  if (bin === 0) return edges[0] - (last > 0 ? edges[1] - edges[0] : 1) / 2;
  if (bin > last) return edges[last] + (last > 0 ? edges[last] - edges[last - 1] : 1) / 2;
  return (edges[bin - 1] + edges[bin]) / 2;
}
