// A model that was fitted to the logarithm of the target, and answers in the target's units.
import * as z from 'zod';
import { sum } from '../arithmetic.js';
import type { AnyKind, ModelKind } from './model-kind.js';
import { toPredictionScale } from './prediction-scale.js';

export const TRANSFORM_NAMES = ['log', 'log1p'] as const;
export type TransformName = (typeof TRANSFORM_NAMES)[number];

/** What is added to the target before its logarithm is taken. */
export const SHIFTS: Record<TransformName, number> = { log: 0, log1p: 1 };

export interface Transformed<Inner> {
  kind: 'transformed';
  transform: TransformName;
  model: Inner;
}

/** A linear model can predict any logarithm for a row far outside the data, and the answer must stay a number. */
const MAX_LOGARITHM = 700;

/** The target was never below 0, so neither is the answer. */
export function untransform(transform: TransformName, logarithm: number): number {
  return Math.max(0, Math.exp(Math.min(logarithm, MAX_LOGARITHM)) - SHIFTS[transform]);
}

export function transformedKind<Inner>(inner: AnyKind<Inner>): ModelKind<Transformed<Inner>> {
  const innerSchema: z.ZodType<Inner> = inner.schema;
  return {
    schema: z.object({
      kind: z.literal('transformed'),
      transform: z.enum(TRANSFORM_NAMES),
      model: innerSchema,
    }),
    faultIn: ({ model }, problem) =>
      problem.task === 'regression' ? inner.faultIn(model, problem) : 'only a number can be transformed',
    predict: ({ model, transform }, problem, matrix) =>
      inner.predict(model, problem, matrix).map((logarithm) => untransform(transform, logarithm)),
    stepsPerRow: ({ model }, problem) => inner.stepsPerRow(model, problem),

    // Each feature keeps its share of the way from the base to the prediction, now measured in the target's units.
    contributions({ model, transform }, problem, matrix) {
      const values = toPredictionScale(inner.contributions(model, problem, matrix), problem);
      const features = problem.features.length;
      for (let start = 0; start < values.length; start += features + 1) {
        const parts = values.subarray(start, start + features + 1);
        const [base, score] = [parts[features], sum(parts)];
        const [from, to] = [untransform(transform, base), untransform(transform, score)];
        const slope = Math.abs(score - base) > 1e-9 ? (to - from) / (score - base) : from + SHIFTS[transform];
        parts.set(parts.map((value) => slope * value));
        parts[features] = from;
      }
      return { scale: 'prediction', values };
    },
    importance: ({ model }, problem) => inner.importance(model, problem),
    importanceMeaning: "Each feature's share in the model of the target's logarithm.",
    describe: ({ model, transform }, problem) =>
      `What follows predicts ${transform}(target). The answer is its inverse.\n${inner.describe(model, problem)}`,
    // Those of the inner model would be taken for amounts of the target.
    coefficients: null,
    onnx({ model, transform }, problem, graph, values) {
      const logarithm = graph.op('Min', [inner.onnx(model, problem, graph, values), MAX_LOGARITHM]);
      return graph.op('Max', [graph.op('Sub', [graph.op('Exp', [logarithm]), SHIFTS[transform]]), 0]);
    },
  };
}
