import { columnNamed, mapSpelled } from '../../table/columns.js';
import type { Frame } from '../../table/frame.js';
import type { Value } from '../../onnx/graph.js';
import { oncePerObject } from '../once.js';
import type { OnnxColumns } from '../onnx-columns.js';

/** The values of one column, or the combinations of the values of two, that an encoding knows. */
export interface Keys {
  /** For each column, its values. Value k has the code k + 1, and a missing or unknown one has the code 0. */
  levels: string[][];
  /** Of a pair: ascending, each 65,536 x the code in the first column + that in the second. Else empty. */
  combinations: Uint32Array;
}

const RADIX = 2 ** 16;
export const MAX_LEVELS = RADIX - 1;

export function keyCount({ levels, combinations }: Keys): number {
  return levels.length === 1 ? levels[0].length : combinations.length;
}

const codesByLevel = oncePerObject((levels: string[]) => new Map(levels.map((level, k) => [level, k + 1])));

export function codesOf(frame: Frame, column: string, levels: string[]): Uint32Array {
  const codes = codesByLevel(levels);
  // A missing cell is NaN, which becomes 0.
  return new Uint32Array(mapSpelled(columnNamed(frame, column), (spelled) => codes.get(spelled) ?? 0));
}

/** 0 where either code is. */
export function combine(first: Uint32Array, second: Uint32Array): Uint32Array {
  return first.map((code, row) => (code === 0 || second[row] === 0 ? 0 : code * RADIX + second[row]));
}

function keyOf(combinations: Uint32Array, combination: number): number {
  let low = 0;
  let high = combinations.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (combinations[middle] < combination) low = middle + 1;
    else high = middle;
  }
  return combinations[low] === combination ? low + 1 : 0;
}

/** For each row, k + 1 if it has key k, and else 0. */
export function keysOfRows({ levels, combinations }: Keys, columns: string[], frame: Frame): Uint32Array {
  const [first, second] = columns.map((column, i) => codesOf(frame, column, levels[i]));
  return second ? combine(first, second).map((combination) => keyOf(combinations, combination)) : first;
}

/** The counterpart of `keysOfRows`. */
export function keysInOnnx({ levels, combinations }: Keys, names: string[], columns: OnnxColumns): Value {
  const { graph } = columns;
  const [first, second] = names.map((name, i) => columns.codes(name, levels[i]));
  if (!second) return first;
  const shifted = graph.op('Mul', [graph.cast(first, 'double'), RADIX]);
  return columns.positions(graph.op('Add', [shifted, graph.cast(second, 'double')]), [...combinations]);
}
