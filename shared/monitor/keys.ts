import { hashText, mix } from '../hash.js';
import { concatChunks } from '../metrics/chunks.js';
import type { Outputs, ScoredChunk } from '../metrics/types.js';
import { problemOf, type PublishedModel } from '../model/model-file.js';
import { scorerOf, type Scorer } from './counts.js';

/** Predictions that wait for their outcomes. Until then each row's `label` holds its key, or NaN if it came without. */
export interface AnswersSegment extends Scorer {
  rows: ScoredChunk;
}

export const keyedRows = (outputs: Outputs, keys: Float64Array): ScoredChunk => ({
  ...outputs,
  label: keys,
  weight: null,
});

export function answersSegment(model: PublishedModel, chunks: ScoredChunk[]): AnswersSegment {
  return { ...scorerOf(model), rows: concatChunks(problemOf(model), chunks) };
}

/**
 * A key is kept as a hash of 53 bits, which a double holds exactly. Among a million outcomes, one prediction in nine
 * billion then finds one that is not its own.
 */
export function hashKey(spelled: string): number {
  const text = spelled.trim();
  if (text === '') return NaN;
  let high = text.length;
  for (let i = 0; i < text.length; i++) high = mix(high, text.charCodeAt(i));
  return (high >>> 11) * 2 ** 32 + hashText(text);
}

/** The value under a name, or else under that name in other letter case. */
export function cellNamed(row: Record<string, unknown>, name: string): unknown {
  if (Object.hasOwn(row, name)) return row[name];
  const folded = name.toLowerCase();
  return Object.entries(row).find(([key]) => key.trim().toLowerCase() === folded)?.[1];
}

/** 17 and "17" are one key. NaN for none, and for a number so long that JSON has already lost its last digits. */
export function keyOf(row: Record<string, unknown>, column: string): number {
  const cell = cellNamed(row, column);
  if (typeof cell === 'string') return hashKey(cell);
  return typeof cell === 'number' && Math.abs(cell) <= Number.MAX_SAFE_INTEGER ? hashKey(String(cell)) : NaN;
}
