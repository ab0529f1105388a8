import type { Outputs, Target } from './types.js';

/** Above this probability, class 1 is the likelier of two. */
export const EVEN_ODDS = 0.5;

/** The class that was decided for a row, or else the likeliest. Among several classes, the first maximum wins. */
export function predictedClass(
  { task, classCount, prediction, classes }: Target & Outputs,
  row: number,
  threshold = EVEN_ODDS,
): number {
  if (classes) return classes[row];
  if (task === 'binary') return prediction[row] > threshold ? 1 : 0;
  const first = row * classCount;
  let best = 0;
  for (let k = 1; k < classCount; k++) if (prediction[first + k] > prediction[first + best]) best = k;
  return best;
}
