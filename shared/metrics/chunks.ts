import { concatCells, takeCells } from '../table/select-rows.js';
import type { ScoredChunk, ScoredRows, Target } from './types.js';

export function concatChunks({ task, classCount }: Target, chunks: ScoredChunk[]): ScoredRows {
  const join = (parts: Float64Array[]): Float64Array =>
    parts.length === 0 ? new Float64Array() : concatCells(parts);
  const weights = chunks.flatMap(({ weight }) => (weight ? [weight] : []));
  const classes = chunks.flatMap(({ classes }) => (classes ? [classes] : []));
  return {
    task,
    classCount,
    label: join(chunks.map(({ label }) => label)),
    prediction: join(chunks.map(({ prediction }) => prediction)),
    weight: weights.length === 0 ? null : join(weights),
    ...(classes.length > 0 && { classes: concatCells(classes) }),
  };
}

/** @param outputs How many predictions a row has. */
export function takeChunk(
  { label, prediction, weight, classes }: ScoredChunk,
  rows: Uint32Array,
  outputs: number,
): ScoredChunk {
  const cells =
    outputs === 1
      ? rows
      : Uint32Array.from(
          { length: rows.length * outputs },
          (_, i) => rows[Math.floor(i / outputs)] * outputs + (i % outputs),
        );
  return {
    label: takeCells(label, rows),
    prediction: takeCells(prediction, cells),
    weight: weight && takeCells(weight, rows),
    ...(classes && { classes: takeCells(classes, rows) }),
  };
}
