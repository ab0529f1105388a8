import { concatCells, takeCells } from '../table/select-rows.js';
import type { ScoredBatch, ScoredRows, Target } from './types.js';

export function concatBatches({ task, classCount }: Target, batches: ScoredBatch[]): ScoredRows {
  const join = (parts: Float64Array[]): Float64Array =>
    parts.length === 0 ? new Float64Array() : concatCells(parts);
  const weights = batches.flatMap(({ weight }) => (weight ? [weight] : []));
  return {
    task,
    classCount,
    label: join(batches.map(({ label }) => label)),
    prediction: join(batches.map(({ prediction }) => prediction)),
    weight: weights.length === 0 ? null : join(weights),
  };
}

export function takeBatch(
  { label, prediction, weight }: ScoredBatch,
  rows: Uint32Array,
  outputs: number,
): ScoredBatch {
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
  };
}
