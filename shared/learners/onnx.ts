import type { FeatureValues } from '../onnx/feature-values.js';
import type { Graph, Value } from '../onnx/graph.js';
import { fittedKind, type FittedModel } from './fitted.js';
import type { Problem } from './types.js';

export function predictions(
  graph: Graph,
  values: FeatureValues,
  model: FittedModel,
  problem: Problem,
): Value {
  return fittedKind.onnx(model, problem, graph, values);
}
