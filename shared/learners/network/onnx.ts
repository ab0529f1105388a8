import type { FeatureValues } from '../../onnx/feature-values.js';
import type { Graph, Value } from '../../onnx/graph.js';
import { CLIP, FARTHEST, tableOffsets, type NetworkModel, type Scaling } from './model.js';

function rowsOf(cells: Float32Array, width: number): number[][] {
  return Array.from({ length: cells.length / width }, (_, row) => [
    ...cells.subarray(row * width, (row + 1) * width),
  ]);
}

/** Rows x outputs, before the link. */
export function networkScores(graph: Graph, values: FeatureValues, model: NetworkModel): Value {
  const offsets = tableOffsets(model.inputs);
  const embedded = model.inputs.map(({ width, scaling }, feature) => {
    const table = rowsOf(model.tables.subarray(offsets[feature], offsets[feature + 1]), width);
    return scaling
      ? interpolate(graph, values.of(feature), scaling, table)
      : graph.lookUp(table, values.of(feature));
  });
  const sums = model.layers.reduce((before, { units, weights }, index) => {
    const inputs = index === 0 ? before : graph.op('Mul', [before, graph.op('Sigmoid', [before])]);
    const rows = rowsOf(weights, units);
    const product = graph.op('MatMul', [inputs, graph.matrix(rows.slice(0, -1))]);
    return graph.op('Add', [product, graph.matrix(rows.slice(-1))]);
  }, graph.sideBySide(embedded));
  return graph.op('Add', [graph.op('Mul', [sums, model.scale]), model.center]);
}

/** The first knot's row, plus each rise from one knot to the next by the share of it that the number has passed. */
function interpolate(
  graph: Graph,
  value: Value,
  { median, spread, knots }: Scaling,
  [missing, ...table]: number[][],
): Value {
  const z = graph.op('Clip', [
    graph.op('Div', [graph.op('Sub', [value, median]), spread]),
    -FARTHEST,
    FARTHEST,
  ]);
  const square = graph.op('Div', [graph.op('Mul', [z, z]), CLIP * CLIP]);
  const scaled = graph.op('Div', [z, graph.op('Sqrt', [graph.op('Add', [square, 1])])]);

  const starts = knots.slice(0, -1);
  const past = graph.op('Sub', [scaled, graph.matrix([starts])]);
  const shares = graph.op('Div', [past, graph.matrix([starts.map((start, k) => knots[k + 1] - start)])]);
  const rises = starts.map((_, k) => table[k + 1].map((cell, lane) => cell - table[k][lane]));
  const risen = graph.op('MatMul', [graph.op('Clip', [shares, 0, 1]), graph.matrix(rises)]);

  const isFinite = graph.op('Less', [graph.op('Abs', [value]), Infinity]);
  return graph.op('Where', [
    isFinite,
    graph.op('Add', [risen, graph.matrix([table[0]])]),
    graph.matrix([missing]),
  ]);
}
