import { concatCells, takeCells } from '../table/select-rows.js';
import type { ScoredChunk, ScoredRows, Target } from './types.js';

/** Only those keys, of anything that has them. */
export function targetOf({ task, classCount, metricParams, rule }: Target): Target {
  return { task, classCount, ...(metricParams && { metricParams }), ...(rule && { rule }) };
}

export function concatChunks(target: Target, chunks: ScoredChunk[]): ScoredRows {
  const join = (parts: Float64Array[]): Float64Array =>
    parts.length === 0 ? new Float64Array() : concatCells(parts);
  const weights = chunks.flatMap(({ weight }) => (weight ? [weight] : []));
  const classes = chunks.flatMap(({ classes }) => (classes ? [classes] : []));
  const [lower, upper] = (['lower', 'upper'] as const).map((end) =>
    chunks.flatMap((chunk) => (chunk[end] ? [chunk[end]] : [])),
  );
  return {
    ...targetOf(target),
    label: join(chunks.map(({ label }) => label)),
    prediction: join(chunks.map(({ prediction }) => prediction)),
    weight: weights.length === 0 ? null : join(weights),
    ...(classes.length > 0 && { classes: concatCells(classes) }),
    ...(lower.length > 0 && { lower: concatCells(lower), upper: concatCells(upper) }),
  };
}

/** @param outputs How many predictions a row has. */
export function takeChunk(
  { label, prediction, weight, classes, lower, upper }: ScoredChunk,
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
    ...(lower && upper && { lower: takeCells(lower, rows), upper: takeCells(upper, rows) }),
  };
}
