import * as z from 'zod';
import { sum } from '../arithmetic.js';
import { LINKS } from '../learners/links.js';
import { numberList } from '../learners/model-kind.js';
import { toPredictionScale } from '../learners/prediction-scale.js';
import { outputCount } from '../learners/types.js';
import { doubles } from '../onnx/graph.js';
import type { OutputStep } from './step.js';

/**
 * The logit of class k becomes slope x log(its probability + floor) + offsets[k]. For two classes that is Platt's
 * scaling of the log-odds, which keeps the order of the rows. For more it is temperature scaling with a bias for each.
 */
export interface Calibration {
  slope: number;
  /** One per class. */
  offsets: number[];
  /** A forest's probability of 0 means only "few", so it must not become a logit of minus infinity. */
  floor: number;
}

/** @param prediction Row-major, with one probability to a row for two classes and else one for each. */
export function calibrated(
  { slope, offsets, floor }: Calibration,
  prediction: Float64Array,
  outputs: number,
): Float64Array {
  // The weighted mean of a blend can pass 1 by a rounding error, which the floor absorbs.
  const logits =
    outputs === 1
      ? prediction.map((p) => slope * Math.log((p + floor) / (1 + floor - p)) + (offsets[1] - offsets[0]))
      : prediction.map((p, i) => slope * Math.log(p + floor) + offsets[i % outputs]);
  LINKS[outputs === 1 ? 'sigmoid' : 'softmax'].apply(logits, outputs);
  return logits;
}

/** From a model's probabilities to ones that can be taken at face value. */
export const calibration: OutputStep<Calibration> = {
  tasks: ['binary', 'multiclass'],
  implied: null,
  schema: z.object({ slope: z.number().positive(), offsets: numberList, floor: z.number().min(1e-12) }),
  fault: ({ offsets }, { classCount }) =>
    offsets.length === classCount ? null : `${offsets.length} offsets do not match ${classCount} classes`,

  apply: (stored, { prediction }, { problem }) => ({
    prediction: calibrated(stored, prediction, outputCount(problem)),
  }),

  onnx({ slope, offsets, floor }, { prediction }, { problem, graph }) {
    const floored = graph.op('Add', [prediction, floor]);
    const scaledLog = (value: string): string => graph.op('Mul', [graph.op('Log', [value]), slope]);
    if (problem.task === 'multiclass') {
      const logits = graph.op('Add', [scaledLog(floored), graph.constant(doubles(offsets))]);
      return { prediction: LINKS.softmax.onnx(graph, logits) };
    }
    const odds = graph.op('Div', [floored, graph.op('Sub', [1 + floor, prediction])]);
    return {
      prediction: LINKS.sigmoid.onnx(graph, graph.op('Add', [scaledLog(odds), offsets[1] - offsets[0]])),
    };
  },

  explain(stored, contributions, problem) {
    const [outputs, width] = [outputCount(problem), problem.features.length + 1];
    const values = toPredictionScale(contributions, problem);
    for (let start = 0; start < values.length; start += outputs * width) {
      const parts = Array.from({ length: outputs }, (_, k) =>
        values.subarray(start + k * width).subarray(0, width),
      );
      stretchRow(stored, parts);
    }
    return { scale: 'prediction', values };
  },
};

/** Makes one row's contributions lead from the calibrated base to the calibrated probability, in place. */
function stretchRow(stored: Calibration, parts: Float64Array[]): void {
  const features = parts[0].length - 1;
  const [base, score] = [(values: Float64Array): number => values[features], sum].map((read) =>
    Float64Array.from(parts, (values) => Math.min(1, Math.max(0, read(values)))),
  );
  const [from, to] = [base, score].map((probabilities) => calibrated(stored, probabilities, parts.length));
  const distance = (a: Float64Array, b: Float64Array): number =>
    sum(a.map((value, k) => Math.abs(value - b[k])));
  const stretch = distance(base, score) > 1e-12 ? distance(from, to) / distance(base, score) : 1;
  parts.forEach((values, k) => {
    const moved = values.subarray(0, features).map((value) => stretch * value);
    // With two classes nothing is left over. With more, the classes stretch unequally, and it is shared out by size.
    const [leftOver, size] = [to[k] - from[k] - sum(moved), sum(moved.map(Math.abs))];
    values.set(moved.map((value) => (size === 0 ? 0 : value + (leftOver * Math.abs(value)) / size)));
    values[features] = size === 0 ? to[k] : from[k];
  });
}
