import type { Problem, TrainingSet } from '../types.js';

export interface DenseColumn {
  values: Float64Array;
  /** The kernel sees value - origin, and 0 where the value is missing. */
  origin: number;
  /** Set, with an origin of 0, where the values can be used as they are. */
  ready?: boolean;
}

export interface CodedColumn {
  /** A level's index, or `levels` where the row sets no one-hot column. */
  codes: Uint8Array;
  levels: number;
}

/** Training rows as the kernel reads them. Numbers are the caller's own arrays, and one-hot columns stay codes. */
export interface CodedRows {
  rows: number;
  dense: DenseColumn[];
  coded: CodedColumn[];
  label: Float64Array;
  weight: Float64Array | null;
}

export function codeRows({ features }: Problem, set: TrainingSet<Float64Array>): CodedRows {
  const { rows, label, weight } = set;
  const dense: DenseColumn[] = [];
  const coded: CodedColumn[] = [];
  features.forEach((shape, feature) => {
    const values = set.columns[feature];
    if (shape.kind === 'numeric') dense.push({ values, origin: shape.center });
    else coded.push({ codes: toCodes(values, rows, shape.oneHotLevels), levels: shape.oneHotLevels });
  });
  return { rows, dense, coded, label, weight };
}

function toCodes(values: Float64Array, rows: number, levels: number): Uint8Array {
  const codes = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) codes[row] = values[row] < levels ? values[row] : levels;
  return codes;
}

/**
 * The kernel numbers its columns in slots: a column of ones, the dense columns, and then for each coded column its
 * levels and one spare. This gives the first slot of each coded column, and last the number of slots.
 */
export function codedSlots({ dense, coded }: CodedRows): number[] {
  const slots = [1 + dense.length];
  for (const { levels } of coded) slots.push(slots[slots.length - 1] + levels + 1);
  return slots;
}

/** The slot of each design column. */
export function designSlots({ features }: Problem, rows: CodedRows): number[] {
  const firstSlots = codedSlots(rows);
  let dense = 0;
  let coded = 0;
  return features.flatMap((shape) => {
    if (shape.kind === 'numeric') return [++dense];
    const first = firstSlots[coded++];
    return Array.from({ length: shape.oneHotLevels }, (_, level) => first + level);
  });
}

/** Rows 0, stride, 2 x stride and so on, copied. */
export function everyNthRow({ rows, dense, coded, label, weight }: CodedRows, stride: number): CodedRows {
  const count = Math.floor(rows / stride);
  const pick = <Cells extends Float64Array | Uint8Array>(cells: Cells, picked: Cells): Cells => {
    for (let row = 0; row < count; row++) picked[row] = cells[row * stride];
    return picked;
  };
  return {
    rows: count,
    dense: dense.map((column) => ({ ...column, values: pick(column.values, new Float64Array(count)) })),
    coded: coded.map(({ codes, levels }) => ({ codes: pick(codes, new Uint8Array(count)), levels })),
    label: pick(label, new Float64Array(count)),
    weight: weight && pick(weight, new Float64Array(count)),
  };
}
