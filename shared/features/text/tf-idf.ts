import { sum } from '../../arithmetic.js';
import type { SparseRows } from '../../learners/sparse/ridge.js';
import { MIN_ROWS_PER_TERM, type TermCounts } from './vocabulary.js';
import { MAX_WORDS } from './words.js';

/** 1 + ln(count): a word said ten times is not ten times the evidence. */
const DAMPED = Float64Array.from({ length: MAX_WORDS + 1 }, (_, count) => 1 + Math.log(count));

export function takeTermRows({ starts, terms, counts }: TermCounts, selected: Uint32Array): TermCounts {
  const taken = new Uint32Array(selected.length + 1);
  selected.forEach((row, i) => (taken[i + 1] = taken[i] + starts[row + 1] - starts[row]));
  const take = (cells: Uint16Array): Uint16Array => {
    const copy = new Uint16Array(taken[selected.length]);
    selected.forEach((row, i) => copy.set(cells.subarray(starts[row], starts[row + 1]), taken[i]));
    return copy;
  };
  return { starts: taken, terms: take(terms), counts: take(counts) };
}

const rowsIn = (parts: TermCounts[]): number => sum(parts.map(({ starts }) => starts.length - 1));

/** 1 + ln((1 + rows) / (1 + rows with the term)), or 0 for a term that too few of these rows have. */
export function inverseFrequencies(parts: TermCounts[], termCount: number): Float32Array {
  const rowsWith = new Uint32Array(termCount);
  for (const { terms } of parts) for (let at = 0; at < terms.length; at++) rowsWith[terms[at]]++;
  const rows = rowsIn(parts);
  const idf = new Float32Array(termCount);
  for (let term = 0; term < termCount; term++)
    if (rowsWith[term] >= MIN_ROWS_PER_TERM) idf[term] = 1 + Math.log((1 + rows) / (1 + rowsWith[term]));
  return idf;
}

/** The length of a row's vector, before it is scaled to 1. */
function lengthOf({ starts, terms, counts }: TermCounts, row: number, idf: Float32Array): number {
  let squares = 0;
  for (let at = starts[row]; at < starts[row + 1]; at++) {
    const value = DAMPED[counts[at]] * idf[terms[at]];
    squares += value * value;
  }
  return Math.sqrt(squares);
}

/** The rows of all parts, each scaled to a length of 1. */
export function tfIdfRows(parts: TermCounts[], idf: Float32Array): SparseRows {
  const entries = sum(parts.map(({ terms }) => terms.length));
  const starts = new Uint32Array(rowsIn(parts) + 1);
  const [columns, values] = [new Uint16Array(entries), new Float32Array(entries)];
  let [rows, end] = [0, 0];
  for (const part of parts) {
    const { starts: from, terms, counts } = part;
    for (let row = 0; row + 1 < from.length; row++) {
      const length = lengthOf(part, row, idf);
      for (let at = from[row]; at < from[row + 1]; at++) {
        if (idf[terms[at]] === 0) continue;
        columns[end] = terms[at];
        values[end++] = (DAMPED[counts[at]] * idf[terms[at]]) / length;
      }
      starts[++rows] = end;
    }
  }
  return { starts, columns, values };
}

/** The product of one row's TF-IDF vector with the weights. 0 for a row without a known term. */
export function weighRow(rows: TermCounts, row: number, idf: Float32Array, weights: Float32Array): number {
  const { starts, terms, counts } = rows;
  let total = 0;
  for (let at = starts[row]; at < starts[row + 1]; at++)
    total += DAMPED[counts[at]] * idf[terms[at]] * weights[terms[at]];
  return total === 0 ? 0 : total / lengthOf(rows, row, idf);
}
