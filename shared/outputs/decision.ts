import * as z from 'zod';
import { numberList } from '../learners/model-kind.js';
import { EVEN_ODDS, predictedClass } from '../metrics/classes.js';
import { doubles } from '../onnx/graph.js';
import type { OutputStep } from './step.js';

export interface Decision {
  /** Of two classes, the positive one needs a probability strictly above this. Default: a half. */
  threshold?: number;
  /** Of more, the class with the greatest weight x probability wins. Default: all weigh the same. */
  weights?: number[];
}

/** The probability that a binary model's positive class needs. */
export function thresholdOf(stored: Decision | undefined): number {
  return stored?.threshold ?? EVEN_ODDS;
}

/** From probabilities to a class. */
export const decision: OutputStep<Decision> = {
  tasks: ['binary', 'multiclass'],
  implied: {},
  schema: z.object({ threshold: z.number().min(-1).max(1).optional(), weights: numberList.optional() }),
  fault({ threshold, weights }, { task, classCount }) {
    if (task === 'binary') return weights ? 'weights need more than two classes' : null;
    if (threshold !== undefined) return 'a threshold needs two classes';
    return weights && weights.length !== classCount
      ? `${weights.length} weights do not match ${classCount} classes`
      : null;
  },

  apply({ threshold, weights }, { prediction }, { problem: { task, classCount }, matrix }) {
    const weighed = weights ? prediction.map((p, i) => p * weights[i % classCount]) : prediction;
    const scored = { task, classCount, prediction: weighed };
    const classes = new Int32Array(matrix.rows);
    for (let row = 0; row < classes.length; row++) classes[row] = predictedClass(scored, row, threshold);
    return { classes };
  },

  onnx(stored, { prediction }, { problem, graph }) {
    if (problem.task === 'binary')
      return { classes: graph.cast(graph.op('Greater', [prediction, thresholdOf(stored)]), 'int64') };
    const weighed = stored.weights
      ? graph.op('Mul', [prediction, graph.constant(doubles(stored.weights))])
      : prediction;
    return { classes: graph.op('ArgMax', [weighed], { axis: { int: 1 } }) };
  },

  explain: null,
};
