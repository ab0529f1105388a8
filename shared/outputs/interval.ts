import * as z from 'zod';
import { numberList } from '../learners/model-kind.js';
import { treeKind } from '../learners/trees/kind.js';
import type { TreeModel } from '../learners/trees/model.js';
import { MAX_BINS, type Problem } from '../learners/types.js';
import type { OutputStep } from './step.js';

/** Three small boosted models of the error, actual minus predicted. They read the features, and the prediction too. */
export interface ErrorModels {
  /** The logarithm of the error's typical size. */
  spread: TreeModel;
  /** Quantiles of the error, in units of that size. */
  low: TreeModel;
  high: TreeModel;
}

/**
 * How far both quantiles move outwards, as a share of their distance. It is what makes the coverage hold. Boosting
 * draws noisy and quiet rows towards each other, so it depends on the logarithm of the quantiles' width in the target's
 * units: `level + tilt x that`, held from `least` to `greatest`.
 */
export interface Margin {
  level: number;
  tilt: number;
  least: number;
  greatest: number;
}

export function marginAt({ level, tilt, least, greatest }: Margin, logWidth: number): number {
  return level + tilt * Math.min(greatest, Math.max(least, logWidth));
}

export interface Interval extends ErrorModels {
  /** The share of rows whose target should lie from `lower` to `upper`. */
  coverage: number;
  /** Of the prediction's bins. */
  edges: number[];
  margin: Margin;
  /**
   * A `lower` up to this becomes 0: one of 0.02 would say nothing, and leave out every count of 0. Null where the target
   * can be below 0.
   */
  zeroUpTo: number | null;
}

export const ERROR_MODELS = ['spread', 'low', 'high'] as const;

/** Quantiles that meet or cross are taken to be this far apart, so that a margin still widens them. */
export const MIN_DISTANCE = 0.1;

export function errorProblem({ features }: Problem, edges: number[]): Problem {
  const prediction = { kind: 'numeric', name: 'prediction', edges, center: 0 } as const;
  return { task: 'regression', classCount: 0, features: [...features, prediction] };
}

/** From a predicted number to `lower` and `upper`, by conformalized quantile regression. They enclose the prediction. */
export const interval: OutputStep<Interval> = {
  tasks: ['regression'],
  implied: null,
  schema: z.object({
    spread: treeKind.schema,
    low: treeKind.schema,
    high: treeKind.schema,
    coverage: z.number().gt(0).lt(1),
    edges: numberList,
    margin: z.object({ level: z.number(), tilt: z.number(), least: z.number(), greatest: z.number() }),
    zeroUpTo: z.number().min(0).nullable(),
  }),
  fault(stored, problem) {
    const { edges } = stored;
    if (edges.length >= MAX_BINS || edges.some((edge, i) => edge < edges[i - 1]))
      return `expected at most ${MAX_BINS - 1} ascending edges`;
    return (
      ERROR_MODELS.map((name) => treeKind.faultIn(stored[name], errorProblem(problem, edges))).find(
        Boolean,
      ) ?? null
    );
  },

  apply(stored, { prediction }, { problem, matrix }) {
    const widened = { ...matrix, columns: [...matrix.columns, prediction] };
    const [spread, low, high] = ERROR_MODELS.map((name) =>
      treeKind.predict(stored[name], errorProblem(problem, stored.edges), widened),
    );
    const [lower, upper] = [new Float64Array(matrix.rows), new Float64Array(matrix.rows)];
    const { zeroUpTo } = stored;
    for (let row = 0; row < matrix.rows; row++) {
      const size = Math.exp(spread[row]);
      const distance = Math.max(high[row] - low[row], MIN_DISTANCE);
      const reach = distance * marginAt(stored.margin, spread[row] + Math.log(distance));
      lower[row] = Math.min(prediction[row], prediction[row] + size * (low[row] - reach));
      upper[row] = Math.max(prediction[row], prediction[row] + size * (high[row] + reach));
      if (zeroUpTo === null) continue;
      if (lower[row] <= zeroUpTo) lower[row] = Math.min(prediction[row], 0);
      upper[row] = Math.max(upper[row], 0);
    }
    return { lower, upper };
  },

  onnx(stored, { prediction }, { problem, graph, features }) {
    const widened = {
      of: (feature: number) => (feature === problem.features.length ? prediction : features.of(feature)),
      repeated: (values: number[]) => features.repeated(values),
    };
    const [spread, low, high] = ERROR_MODELS.map((name) =>
      treeKind.onnx(stored[name], errorProblem(problem, stored.edges), graph, widened),
    );
    const size = graph.op('Exp', [spread]);
    const { level, tilt, least, greatest } = stored.margin;
    const distance = graph.op('Max', [graph.op('Sub', [high, low]), MIN_DISTANCE]);
    const logWidth = graph.op('Add', [spread, graph.op('Log', [distance])]);
    const held = graph.op('Min', [graph.op('Max', [logWidth, least]), greatest]);
    const reach = graph.op('Mul', [distance, graph.op('Add', [graph.op('Mul', [held, tilt]), level])]);
    const moved = (error: string): string => graph.op('Add', [prediction, graph.op('Mul', [size, error])]);
    const lower = graph.op('Min', [prediction, moved(graph.op('Sub', [low, reach]))]);
    const upper = graph.op('Max', [prediction, moved(graph.op('Add', [high, reach]))]);
    if (stored.zeroUpTo === null) return { lower, upper };
    const isAbove = graph.op('Greater', [lower, stored.zeroUpTo]);
    return {
      lower: graph.op('Where', [isAbove, lower, graph.op('Min', [prediction, 0])]),
      upper: graph.op('Max', [upper, 0]),
    };
  },

  explain: null,
};
