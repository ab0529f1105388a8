import type { FeatureValues } from '../onnx/feature-values.js';
import type { Graph, Value } from '../onnx/graph.js';
import type { FittedModel } from './fitted.js';
import { linearScores } from './linear/onnx.js';
import { treeScores } from './trees/onnx.js';
import type { Problem } from './types.js';

/** Rows x outputs, as `fittedKind.predict` gives them. */
export function predictions(
  graph: Graph,
  values: FeatureValues,
  model: FittedModel,
  problem: Problem,
): Value {
  if (model.kind === 'blend') {
    return model.members
      .map((member) => graph.op('Mul', [predictions(graph, values, member.model, problem), member.weight]))
      .reduce((sum, term) => graph.op('Add', [sum, term]));
  }
  const scores =
    model.kind === 'linear'
      ? linearScores(graph, values, model, problem)
      : treeScores(graph, values, model, problem);
  if (model.link === 'identity') return scores;
  return graph.op(model.link === 'softmax' ? 'Softmax' : 'Sigmoid', [scores]);
}
