import { MAX_BINS } from '../learners/types.js';
import type { Graph, Value } from '../onnx/graph.js';
import type { Port } from '../onnx/protobuf.js';
import { findColumn, type ColumnSpec, type ColumnType } from '../table/frame.js';

/** A column, and the graph input that carries it. */
export interface InputColumn extends ColumnSpec {
  input: Value;
}

const UNSAFE_INTEGER = 2 ** 53;

/** The columns that features read, as values of a graph. Each is rows x 1. */
export class OnnxColumns {
  /** Inputs that carry the result of a step which ONNX cannot hold. */
  readonly addedInputs: (Port & { column: string })[] = [];
  private readonly made = new Map<object, Value>();

  constructor(
    readonly graph: Graph,
    private readonly columns: InputColumn[],
  ) {}

  named(name: string): InputColumn {
    const column = findColumn(this.columns, name);
    if (!column) throw new Error(`The graph has no input for the column "${name}".`);
    return column;
  }

  /** A further input, for what the caller makes of a column. */
  addInput(column: string, suffix: string, port: Omit<Port, 'name'>): Value {
    const taken = [...this.columns.map(({ input }) => input), ...this.addedInputs.map(({ name }) => name)];
    let name = `${column}_${suffix}`;
    while (taken.includes(name)) name += '_';
    this.addedInputs.push({ name, ...port, column });
    return name;
  }

  /** For a value that the features of a group share. */
  once(group: object, make: () => Value): Value {
    if (!this.made.has(group)) this.made.set(group, make());
    return this.made.get(group)!;
  }

  /** As int64: k + 1 where a double is the whole number k of the list, and else 0. */
  positions(value: Value, wholes: number[]): Value {
    const { graph } = this;
    const isWhole = graph.op('Equal', [graph.op('Floor', [value]), value]);
    const isSafe = graph.op('Less', [graph.op('Abs', [value]), UNSAFE_INTEGER]);
    const whole = graph.op('Where', [graph.op('And', [isWhole, isSafe]), value, UNSAFE_INTEGER]);
    return graph.op('LabelEncoder', [graph.cast(whole, 'int64')], {
      keys_int64s: { ints: wholes },
      values_int64s: { ints: wholes.map((_, k) => k + 1) },
      default_int64: { int: 0 },
    });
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
    const numbers = levels.map((level) => numberSpelled(type, level));
    // Comparing each row with each level is for short lists, and for numbers that cannot be looked up.
    if (levels.length > MAX_BINS && numbers.every(Number.isSafeInteger))
      return this.positions(input, numbers);
    const matches = graph.op('Equal', [input, graph.matrix([numbers])]);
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
