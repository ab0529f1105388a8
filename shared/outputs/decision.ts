import * as z from 'zod';
import { EVEN_ODDS, predictedClass } from '../metrics/classes.js';
import type { OutputStep } from './step.js';

export interface Decision {
  /** Of two classes, the positive one needs a probability strictly above this. Of more, the likeliest wins. */
  threshold: number;
}

export const LIKELIEST: Decision = { threshold: EVEN_ODDS };

/** From probabilities to a class. */
export const decision: OutputStep<Decision> = {
  tasks: ['binary', 'multiclass'],
  implied: LIKELIEST,
  schema: z.object({ threshold: z.number().min(0).max(1) }),
  fault: (_, { task }) => (task === 'binary' ? null : 'a threshold needs two classes'),

  apply({ threshold }, { prediction }, { problem: { task, classCount }, matrix }) {
    const classes = new Int32Array(matrix.rows);
    const scored = { task, classCount, prediction };
    for (let row = 0; row < classes.length; row++)
      classes[row] = task === 'binary' ? Number(prediction[row] > threshold) : predictedClass(scored, row);
    return { classes };
  },

  onnx: ({ threshold }, { prediction }, { problem, graph }) => ({
    classes:
      problem.task === 'binary'
        ? graph.cast(graph.op('Greater', [prediction, threshold]), 'int64')
        : graph.op('ArgMax', [prediction], { axis: { int: 1 } }),
  }),
};
