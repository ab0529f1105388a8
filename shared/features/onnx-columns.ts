import type { Graph, Value } from '../onnx/graph.js';
import { findColumn, type ColumnSpec, type ColumnType } from '../table/frame.js';

/** A column, and the graph input that carries it. */
export interface InputColumn extends ColumnSpec {
  input: Value;
}

/** The columns that features read, as values of a graph. Each is rows x 1. */
export class OnnxColumns {
  constructor(
    readonly graph: Graph,
    private readonly columns: InputColumn[],
  ) {}

  named(name: string): InputColumn {
    const column = findColumn(this.columns, name);
    if (!column) throw new Error(`The graph has no input for the column "${name}".`);
    return column;
  }

  /** The same values for every row. A graph without inputs has one row. */
  repeated(values: number[]): Value {
    const row = this.graph.matrix([values]);
    if (this.columns.length === 0) return row;
    return this.graph.op('Expand', [row, this.graph.op('Shape', [this.columns[0].input])]);
  }

  /** As int64: k + 1 where the column has level k, and 0 where it is missing or has another value. */
  codes(name: string, levels: string[]): Value {
    const { graph } = this;
    const { input, type } = this.named(name);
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
}

/** The inverse of `spellValue`. */
export function numberSpelled(type: Exclude<ColumnType, 'text'>, spelled: string): number {
  if (type === 'boolean') return Number(spelled === 'true');
  if (type === 'date') return Date.parse(spelled);
  if (type === 'timestamp') return Date.parse(`${spelled.replace(' ', 'T')}Z`);
  return Number(spelled);
}
