import * as z from 'zod';
import { sum } from '../arithmetic.js';
import type { AnyKind, ModelKind } from './model-kind.js';
import { toPredictionScale } from './prediction-scale.js';

/** The weighted mean of its members' predictions: probabilities for classes. The weights add up to 1. */
export interface Blend<Member> {
  kind: 'blend';
  members: { weight: number; model: Member }[];
}

function weightedSum<Member>(
  blend: Blend<Member>,
  valuesOf: (model: Member) => ArrayLike<number>,
): Float64Array {
  let sum: Float64Array | undefined;
  for (const { weight, model } of blend.members) {
    const values = valuesOf(model);
    sum ??= new Float64Array(values.length);
    for (let i = 0; i < sum.length; i++) sum[i] += weight * values[i];
  }
  return sum ?? new Float64Array();
}

export function blendKind<Member>(member: AnyKind<Member>): ModelKind<Blend<Member>> {
  const model: z.ZodType<Member> = member.schema;
  return {
    schema: z.object({
      kind: z.literal('blend'),
      members: z.array(z.object({ weight: z.number(), model })).min(1),
    }),
    faultIn: (blend, problem) =>
      blend.members.map(({ model }) => member.faultIn(model, problem)).find(Boolean) ?? null,
    predict: (blend, problem, matrix) =>
      weightedSum(blend, (model) => member.predict(model, problem, matrix)),
    stepsPerRow: (blend, problem) =>
      sum(blend.members.map(({ model }) => member.stepsPerRow(model, problem))),
    contributions: (blend, problem, matrix) => ({
      scale: 'prediction',
      values: weightedSum(blend, (model) =>
        toPredictionScale(member.contributions(model, problem, matrix), problem),
      ),
    }),
    importance(blend, problem) {
      const shares = [...weightedSum(blend, (model) => member.importance(model, problem))];
      const total = sum(shares);
      return shares.map((share) => (total === 0 ? 0 : share / total));
    },
    importanceMeaning: "Each feature's share, averaged over the blend's members.",
    describe: (blend, problem) =>
      blend.members
        .map(
          ({ weight, model }, i) =>
            `Member ${i + 1}, weight ${weight.toFixed(3)}\n${member.describe(model, problem)}`,
        )
        .join('\n\n'),
    coefficients: null,
    onnx: (blend, problem, graph, values) =>
      blend.members
        .map(({ weight, model }) => graph.op('Mul', [member.onnx(model, problem, graph, values), weight]))
        .reduce((sum, term) => graph.op('Add', [sum, term])),
  };
}
