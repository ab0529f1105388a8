import { featureOffsets } from './design.js';
import { centerScores, type LinearModel } from './model.js';
import type { Problem } from '../types.js';
import type { FeatureValues } from '../../onnx/feature-values.js';
import type { Graph, Value } from '../../onnx/graph.js';

/** Rows x outputs, before the link. One-hot columns are never built: each code looks up its coefficients. */
export function linearScores(
  graph: Graph,
  values: FeatureValues,
  model: LinearModel,
  problem: Problem,
): Value {
  const center = values.repeated(centerScores(model, problem));
  if (model.weights.length === 0) return center;

  const offsets = featureOffsets(problem);
  const weightsOf = (column: number): number[] => model.weights.map((weights) => weights[column]);
  const zeros = model.intercepts.map(() => 0);
  const terms = [center];
  const numeric: number[] = [];
  problem.features.forEach((shape, feature) => {
    if (shape.kind === 'numeric') numeric.push(feature);
    else {
      const table = shape.levels.map((_, k) =>
        k < shape.oneHotLevels ? weightsOf(offsets[feature] + k) : zeros,
      );
      terms.push(graph.lookUp([zeros, ...table], values.of(feature)));
    }
  });
  if (numeric.length > 0) {
    const columns = numeric.map((feature) => offsets[feature]);
    const numbers = graph.sideBySide(numeric.map((feature) => values.of(feature)));
    const offCenter = graph.op('Sub', [
      numbers,
      graph.matrix([columns.map((column) => model.means[column])]),
    ]);
    terms.push(graph.op('MatMul', [graph.finiteOr(offCenter, 0), graph.matrix(columns.map(weightsOf))]));
  }
  return terms.reduce((sum, term) => graph.op('Add', [sum, term]));
}
