import type { Factor, Feature } from './types.js';
import { findColumn, type ColumnSpec, type ColumnType } from '../table/frame.js';
import { datePart } from './onnx-date-parts.js';
import type { Graph, Value } from '../onnx/graph.js';

/** A column, and the graph input that carries it. */
export interface InputColumn extends ColumnSpec {
  input: Value;
}

/**
 * The graph's counterpart of `encodeFeatures`. A feature is encoded when a model first asks for it, as rows x 1: a
 * number as a double with NaN for missing, and a category as an int64 code. Code 0 is missing or unseen, and level k
 * has code k + 1.
 */
export class FeatureValues {
  private readonly encoded = new Map<number, Value>();

  constructor(
    private readonly graph: Graph,
    readonly features: Feature[],
    private readonly columns: InputColumn[],
  ) {}

  of(index: number): Value {
    if (!this.encoded.has(index)) this.encoded.set(index, this.encode(this.features[index]));
    return this.encoded.get(index)!;
  }

  /** The same values for every row. A graph without inputs has one row. */
  repeated(values: number[]): Value {
    const row = this.graph.matrix([values]);
    if (this.columns.length === 0) return row;
    return this.graph.op('Expand', [row, this.graph.op('Shape', [this.columns[0].input])]);
  }

  private encode(feature: Feature): Value {
    const { graph } = this;
    if (feature.kind === 'categorical') return this.codes(this.column(feature.column), feature.levels);
    const product = feature.factors
      .map((factor) => this.factor(factor))
      .reduce((a, b) => graph.op('Mul', [a, b]));
    return graph.finiteOr(product, NaN);
  }

  private factor({ column: name, part, level }: Factor): Value {
    const { graph } = this;
    const column = this.column(name);
    if (level === undefined) return part ? datePart(graph, column.input, part) : column.input;
    if (column.type === 'text') {
      return graph.lookUp([[0], [1], [NaN]], this.codes(column, level === '' ? [level] : [level, '']));
    }
    const matches = graph.cast(
      graph.op('Equal', [column.input, numberSpelled(column.type, level)]),
      'double',
    );
    const isPresent = graph.op('Equal', [column.input, column.input]);
    return graph.op('Where', [isPresent, matches, NaN]);
  }

  private codes({ input, type }: InputColumn, levels: string[]): Value {
    const { graph } = this;
    if (levels.length === 0) return graph.cast(this.repeated([0]), 'int64');
    const codes = levels.map((_, k) => k + 1);
    if (type === 'text') {
      return graph.op('LabelEncoder', [input], {
        keys_strings: { strings: levels },
        values_int64s: { ints: codes },
        default_int64: { int: 0 },
      });
    }
    const matches = graph.op('Equal', [
      input,
      graph.matrix([levels.map((level) => numberSpelled(type, level))]),
    ]);
    const code = graph.op('MatMul', [
      graph.cast(matches, 'double'),
      graph.matrix(codes.map((each) => [each])),
    ]);
    return graph.cast(code, 'int64');
  }

  private column(name: string): InputColumn {
    const column = findColumn(this.columns, name);
    if (!column) throw new Error(`The graph has no input for the column "${name}".`);
    return column;
  }
}

/** The inverse of `spellValue`. */
export function numberSpelled(type: Exclude<ColumnType, 'text'>, spelled: string): number {
  if (type === 'boolean') return Number(spelled === 'true');
  if (type === 'date') return Date.parse(spelled);
  if (type === 'timestamp') return Date.parse(`${spelled.replace(' ', 'T')}Z`);
  return Number(spelled);
}
