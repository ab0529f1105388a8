import * as z from 'zod';
import { sum } from '../../arithmetic.js';
import { LINKS } from '../links.js';
import { binary, numberList, type ModelKind } from '../model-kind.js';
import { outputCount, type FeatureShape, type Problem } from '../types.js';
import { contributionsOf } from './contributions.js';
import { CLIP, inputWidth, tableOffsets, type Input, type NetworkModel } from './model.js';
import { networkScores } from './onnx.js';
import { predict } from './scorer.js';

/** So many multiplications in the kernel take about as long as one step down a tree. */
const WEIGHTS_PER_STEP = 16;

const size = z.int().min(1);

export const networkKind = {
  schema: z.object({
    kind: z.literal('network'),
    link: z.enum(['identity', 'sigmoid', 'softmax']),
    inputs: z.array(
      z.object({
        slots: size,
        width: size,
        scaling: z
          .object({ median: z.number(), spread: z.number().positive(), knots: numberList })
          .optional(),
      }),
    ),
    tables: binary(Float32Array),
    layers: z.array(z.object({ units: size, weights: binary(Float32Array) })).min(1),
    center: z.number(),
    scale: z.number(),
    reference: binary(Float32Array),
    importance: numberList,
  }),
  faultIn,
  predict,
  stepsPerRow: (model) => weightCount(model) / WEIGHTS_PER_STEP + 10 * model.inputs.length,
  contributions: (model, _problem, matrix) => ({
    scale: LINKS[model.link].scale,
    values: contributionsOf(model, matrix),
  }),
  importance: (model) => model.importance,
  importanceMeaning: "Each feature's share of how much the contributions vary over the training rows.",
  describe,
  coefficients: null,
  onnx: (model, _problem, graph, values) =>
    LINKS[model.link].onnx(graph, networkScores(graph, values, model)),
} satisfies ModelKind<NetworkModel>;

const weightCount = ({ layers }: NetworkModel): number => sum(layers.map(({ weights }) => weights.length));

/** The kernel follows these sizes unchecked. */
function faultIn(
  { inputs, tables, layers, reference, importance }: NetworkModel,
  problem: Problem,
): string | null {
  const { features } = problem;
  const takesFeatures =
    features.length > 0 &&
    [inputs, importance].every(({ length }) => length === features.length) &&
    inputs.every((input, feature) => takes(input, features[feature])) &&
    tables.length === tableOffsets(inputs)[inputs.length] &&
    reference.length === inputWidth(inputs);
  if (!takesFeatures) return 'its inputs do not match its features';
  const sizes = [reference.length, ...layers.map(({ units }) => units)];
  const broken = layers.findIndex(
    ({ units, weights }, index) => weights.length !== (sizes[index] + 1) * units,
  );
  if (broken >= 0) return `layer ${broken + 1} has the wrong number of weights`;
  return sizes[layers.length] === outputCount(problem) ? null : 'its outputs do not match its classes';
}

function takes({ slots, scaling }: Input, shape: FeatureShape): boolean {
  if (shape.kind === 'categorical') return !scaling && slots === shape.levels.length + 1;
  const knots = scaling?.knots ?? [];
  return (
    slots === knots.length + 1 &&
    knots[0] === -CLIP &&
    knots.at(-1) === CLIP &&
    knots.every((knot, k) => k === 0 || knots[k - 1] < knot)
  );
}

function describe(model: NetworkModel, { features }: Problem): string {
  const brief = (value: number): number => Number(value.toPrecision(7));
  const nameWidth = features.reduce((longest, { name }) => Math.max(longest, name.length), 0);
  const inputs = model.inputs.map(({ slots, width, scaling }, feature) => {
    const source = scaling
      ? `median ${brief(scaling.median)}, spread ${brief(scaling.spread)}, ${slots - 1} knots`
      : `${slots - 1} levels`;
    return `  ${features[feature].name.padEnd(nameWidth)}  ${source}; width ${width}`;
  });
  const layers = model.layers.map(({ units, weights }, index) => {
    const result = index < model.layers.length - 1 ? 'SiLU' : `the ${LINKS[model.link].scoreName}`;
    return `  ${weights.length / units - 1} -> ${units}, ${result}`;
  });
  const heading = `A neural network with ${weightCount(model) + model.tables.length} weights`;
  return [heading, '', 'Inputs', ...inputs, '', 'Layers', ...layers].join('\n');
}
