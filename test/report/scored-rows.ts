import type { Task } from '../../shared/learners/types.js';
import type { ScoredRows } from '../../shared/metrics/types.js';
import { seededRandom, type Random } from '../../shared/report/diagnosis/random.js';

export const normal = (random: Random) =>
  Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

interface Options {
  seed?: number;
  /** How far apart the classes' scores are. */
  signal?: number;
  /** Added to a binary model's log-odds. */
  offset?: number;
  classCount?: number;
}

/** Synthetic predictions, with labels drawn from them, so that the probabilities are calibrated. */
export function scoredRows(task: Task, rows: number, options: Options = {}): ScoredRows {
  const { seed = 1, signal = 2, offset = 0 } = options;
  const classCount = { regression: 0, binary: 2, multiclass: options.classCount ?? 5 }[task];
  const random = seededRandom(seed);
  const label = new Float64Array(rows);
  const prediction: number[] = [];
  for (let row = 0; row < rows; row++) {
    if (task === 'regression') {
      prediction.push(10 * Math.exp(normal(random) / 2));
      label[row] = prediction[row] * (1 + normal(random) / 4);
    } else if (task === 'binary') {
      prediction.push(1 / (1 + Math.exp(-offset - signal * normal(random))));
      label[row] = Number(random() < prediction[row]);
    } else {
      const odds = Array.from({ length: classCount }, () => Math.exp(signal * normal(random)));
      const total = odds.reduce((a, b) => a + b);
      prediction.push(...odds.map((value) => value / total));
      let left = random() * total;
      label[row] = Math.max(
        0,
        odds.findIndex((value) => (left -= value) < 0),
      );
    }
  }
  return { task, classCount, label, prediction: Float64Array.from(prediction), weight: null };
}
