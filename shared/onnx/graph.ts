import { ELEMENT_TYPES, type ElementType } from './element-types.js';
import type { Attribute, Node, Tensor } from './protobuf.js';

/** The name of a tensor in the graph. */
export type Value = string;
/** A number stands for a constant double. */
type Operand = Value | number;

const ML_DOMAIN = 'ai.onnx.ml';
const ML_OPS = new Set(['LabelEncoder', 'TreeEnsembleRegressor']);
/** Version 3 of the ML set is the first whose trees have thresholds in double precision. */
export const OPSETS = { '': 15, [ML_DOMAIN]: 3 };

export function doubles(values: number[], dims = [values.length]): Tensor {
  return { type: 'double', dims, values };
}

/** Collects nodes in the order in which they can run, and names what they make. */
export class Graph {
  readonly nodes: Node[] = [];
  readonly constants = new Map<Value, Tensor>();
  private readonly scalars = new Map<number, Value>();
  private readonly taken: Set<string>;

  /** @param reserved The names of the inputs and outputs. */
  constructor(reserved: string[]) {
    this.taken = new Set(reserved);
  }

  op(op: string, operands: Operand[], attributes: Record<string, Attribute> = {}): Value {
    const inputs = operands.map((operand) => (typeof operand === 'number' ? this.scalar(operand) : operand));
    const output = this.freshName(op);
    this.nodes.push({ op, domain: ML_OPS.has(op) ? ML_DOMAIN : '', inputs, output, attributes });
    return output;
  }

  output(name: string, value: Value): void {
    this.nodes.push({ op: 'Identity', domain: '', inputs: [value], output: name, attributes: {} });
  }

  constant(tensor: Tensor): Value {
    const name = this.freshName('constant');
    this.constants.set(name, tensor);
    return name;
  }

  cast(value: Value, type: ElementType): Value {
    return this.op('Cast', [value], { to: { int: ELEMENT_TYPES[type] } });
  }

  sideBySide(columns: Value[]): Value {
    return this.op('Concat', columns, { axis: { int: 1 } });
  }

  /** For indexes of shape rows x 1, the rows of the table that they name. */
  lookUp(table: number[][], indexes: Value): Value {
    return this.op('GatherND', [this.matrix(table), indexes]);
  }

  matrix(rows: number[][]): Value {
    return this.constant(doubles(rows.flat(), [rows.length, rows[0].length]));
  }

  /** `value` where it is finite, and else `fallback`. */
  finiteOr(value: Value, fallback: Operand): Value {
    return this.op('Where', [this.op('Less', [this.op('Abs', [value]), Infinity]), value, fallback]);
  }

  private scalar(value: number): Value {
    if (!this.scalars.has(value)) this.scalars.set(value, this.constant(doubles([value], [])));
    return this.scalars.get(value)!;
  }

  private freshName(stem: string): Value {
    let name = `${stem}_${this.taken.size}`;
    while (this.taken.has(name)) name += '_';
    this.taken.add(name);
    return name;
  }
}
