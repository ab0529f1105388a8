// What a model's test score says beside the baseline's, and beside its own validation score.
import type { Warning } from '../errors.js';
import { METRICS } from '../metrics/table.js';
import { lowerIsBetter, TASK_METRICS, type MetricName, type Metrics } from '../metrics/types.js';
import type { ModelFile } from '../model/model-file.js';

type Tested = Pick<ModelFile, 'task' | 'metric' | 'metrics' | 'lineage'>;

/** An error has doubled, or a score that is at most 1 has lost a tenth. */
const MUCH_WORSE = { factor: 2, drop: 0.1 };
const MIN_TEST_ROWS = 30;
/** RMSE over MAE. It is 1.25 for normal errors, and 5 when a 25th of the rows have all the error. */
const WILD_ERRORS = 5;

export const spellScore = (score: number): number => Number(score.toPrecision(5));

export function gainOver(metric: MetricName, score: number, other: number): number {
  return lowerIsBetter(metric) ? other - score : score - other;
}

/** Null when the model beats the baseline on its test rows, or nothing can be said. */
export function baselineShortfall(
  { task, metric: chosen, metrics: { test } }: Tested,
  baseline: Metrics,
): { isWorse: boolean; scores: string; advice: string } | null {
  // One answer for all rows can have a perfect recall. The task's own metric then tells whether anything was learned.
  const best = METRICS[chosen].range[lowerIsBetter(chosen) ? 0 : 1];
  const metric = baseline[chosen] === best ? TASK_METRICS[task][0] : chosen;
  const [score, constant] = [test[metric], baseline[metric]];
  if (typeof score !== 'number' || typeof constant !== 'number') return null;
  const gain = gainOver(metric, score, constant);
  if (gain > 0) return null;
  const isMostlyRight = (test.rmse ?? 0) > WILD_ERRORS * (test.mae ?? Infinity);
  return {
    isWorse: gain < 0,
    scores: `${metric} ${spellScore(score)} against ${spellScore(constant)}`,
    advice: isMostlyRight
      ? 'A few rows make most of the error: look for absurd values with "fanfold explore", and drop them with "where".'
      : 'Check that the target means the same in all rows, and that the features tell something about it.',
  };
}

export function testsMuchWorse({ metric, metrics: { validation, test }, lineage }: Tested): boolean {
  const score = test[metric];
  if (typeof score !== 'number') return false;
  const { mean, std } = validation;
  const loss = -gainOver(metric, score, mean);
  if (lineage.rows.test < MIN_TEST_ROWS) return false;
  // Folds forward in time differ by more than noise, so their spread counts only as far as the worst of them.
  const worstFold = Math.max(0, ...validation.folds.map((fold) => -gainOver(metric, fold, mean)));
  if (loss <= Math.min(3 * std, 2 * worstFold)) return false;
  if (lowerIsBetter(metric)) return score > MUCH_WORSE.factor * mean;
  // Twice the greatest standard error of a share of so many rows, doubled for scores that rest on one class.
  return loss > Math.max(MUCH_WORSE.drop, 2 / Math.sqrt(lineage.rows.test));
}

export function checkScores(model: Tested, baseline: Metrics): Warning[] {
  const { metric, metrics } = model;
  const warnings = [];
  const shortfall = baselineShortfall(model, baseline);
  if (shortfall?.isWorse) {
    warnings.push({
      code: 'worse-than-baseline',
      message: `On the test rows the model is worse than always giving the same answer (${shortfall.scores}). ${shortfall.advice}`,
    });
  }
  const score = metrics.test[metric];
  if (typeof score === 'number' && testsMuchWorse(model)) {
    warnings.push({
      code: 'test-much-worse',
      message: `The test score is far worse than the validation score (${metric} ${spellScore(score)} against ${spellScore(metrics.validation.mean)}). The test rows differ from the training rows: look for a change over time, or for a few wild values.`,
    });
  }
  return warnings;
}
