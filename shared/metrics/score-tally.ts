import { concatChunks } from './chunks.js';
import type { Tally } from './metric.js';
import { rankScores, type Ranking } from './ranking.js';
import type { ScoredChunk } from './types.js';

/** The binary predictions that a ranking needs: every one up to a limit, and past it their weight by bucket. */
export interface ScoreTally {
  /** How many more rows may be kept whole. */
  room: number;
  chunks: ScoredChunk[];
  /** Shape: buckets x 2 classes. */
  buckets: Float64Array | null;
}

/** Ranking takes about 64 bytes a row. */
export const MAX_RANKED_ROWS = 2 ** 20;

const FLOAT_FRACTION_BITS = 23;
const KEPT_FRACTION_BITS = 15;
/** Probabilities are told apart down to 2^-33 from either end, which is 32 powers of two below a half. */
const POWERS = 32;
const MIDDLE_BUCKET = POWERS << KEPT_FRACTION_BITS;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

function leadingBits(value: number): number {
  float[0] = value;
  return floatBits[0] >> (FLOAT_FRACTION_BITS - KEPT_FRACTION_BITS);
}

const LEAST_BITS = leadingBits(0.5) - MIDDLE_BUCKET;

/** Buckets narrow towards 0 and 1, so that a rare class is ranked as finely as a common one. */
function bucketOf(probability: number): number {
  const fromEnd = Math.max(0, leadingBits(Math.min(probability, 1 - probability)) - LEAST_BITS);
  return probability > 0.5 ? 2 * MIDDLE_BUCKET - fromEnd : fromEnd;
}

function addToBuckets(buckets: Float64Array, { label, prediction, weight }: ScoredChunk): void {
  for (let row = 0; row < label.length; row++)
    buckets[2 * bucketOf(prediction[row]) + label[row]] += weight ? weight[row] : 1;
}

function addScores(tally: ScoreTally, { label, prediction, weight }: ScoredChunk): void {
  tally.chunks.push({ label, prediction, weight });
  tally.room -= label.length;
  if (tally.room >= 0) return;
  tally.buckets ??= new Float64Array(2 * (2 * MIDDLE_BUCKET + 1));
  for (const chunk of tally.chunks.splice(0)) addToBuckets(tally.buckets, chunk);
}

/** Each bucket that holds a class stands in as one row of that class, scored by the bucket's number. */
function bucketsAsRows(buckets: Float64Array): ScoredChunk {
  const cells: number[] = [];
  for (let cell = 0; cell < buckets.length; cell++) if (buckets[cell] > 0) cells.push(cell);
  return {
    label: Float64Array.from(cells, (cell) => cell & 1),
    prediction: Float64Array.from(cells, (cell) => cell >> 1),
    weight: Float64Array.from(cells, (cell) => buckets[cell]),
  };
}

function rankingOf({ chunks, buckets }: ScoreTally): Ranking | null {
  const rows = buckets ? [bucketsAsRows(buckets)] : chunks;
  return rankScores(concatChunks({ task: 'binary', classCount: 2 }, rows));
}

export const rankedScores: Tally<ScoreTally, Ranking | null> = {
  name: 'scores',
  start: (_, room) => ({ room, chunks: [], buckets: null }),
  add: addScores,
  finish: rankingOf,
};
