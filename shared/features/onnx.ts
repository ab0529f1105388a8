import type { Graph, Value } from '../onnx/graph.js';
import { OnnxColumns, type InputColumn } from './onnx-columns.js';
import { groupsOf, type Feature } from './transformers/index.js';

export { numberSpelled, type InputColumn } from './onnx-columns.js';

/** The graph's counterpart of `encodeFeatures`. A feature is encoded when a model first asks for it. */
export class FeatureValues {
  private readonly columns: OnnxColumns;
  private readonly encoders: (() => Value)[];
  private readonly encoded: Value[] = [];

  constructor(graph: Graph, features: Feature[], columns: InputColumn[]) {
    this.columns = new OnnxColumns(graph, columns);
    this.encoders = groupsOf(features).flatMap(({ transformer, features: group }) =>
      group.map((_, member) => () => transformer.onnx(group, member, this.columns)),
    );
  }

  /** Those that the features asked for so far need, beside the columns. */
  get addedInputs(): OnnxColumns['addedInputs'] {
    return this.columns.addedInputs;
  }

  of(index: number): Value {
    return (this.encoded[index] ??= this.encoders[index]());
  }

  repeated(values: number[]): Value {
    return this.columns.repeated(values);
  }
}
