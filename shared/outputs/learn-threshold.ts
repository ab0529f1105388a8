import { UserError } from '../errors.js';
import { bestCut, cutFor, type DecisionRule } from '../metrics/cuts.js';
import { rankScores, type Ranking } from '../metrics/ranking.js';
import type { ScoredRows } from '../metrics/types.js';
import { effectiveRows } from './learn-calibration.js';

/** A class needs a probability strictly above the threshold, so only this lets through a probability of 0. */
const BELOW_ALL = -1e-9;

/** Halfway to the next lower score, so that rounding cannot move a row across. */
function thresholdAt({ scores }: Ranking, cut: number): number {
  if (cut < 0) return 1;
  return scores[cut] > 0 ? (scores[cut] + (scores[cut + 1] ?? 0)) / 2 : BELOW_ALL;
}

/** A new positive row is as likely to take any place among n known ones, so the kth highest catches k / (n + 1). */
function recallToAsk(recall: number, { label, weight }: ScoredRows): number {
  const positives = effectiveRows((weight ?? label).filter((_, row) => label[row] === 1));
  return Math.min(1, (recall * (positives + 1)) / positives);
}

/** Precision with a few false alarms added, so that one lucky row at the top is not the answer. */
function surestCut(ranking: Ranking): number {
  const padding = ranking.truePositives[ranking.truePositives.length - 1] / 50;
  return bestCut(ranking, (hits, alarms) => hits / (hits + alarms + padding));
}

/**
 * The threshold that follows the rule on rows that the model was not fitted to. Where no threshold reaches a wanted
 * precision, it is the one that comes nearest.
 */
export function learnThreshold(rule: DecisionRule, rows: ScoredRows | null): number {
  if (rule.threshold !== undefined) return rule.threshold;
  const ranking = rows && rankScores(rows);
  if (!rows || !ranking) {
    throw new UserError(
      'too-few-rows',
      'decision: the validation rows lack a class, so no threshold can be chosen. Use more data, or give "decision: { threshold: ... }".',
    );
  }
  const cut = cutFor(rule.recall === undefined ? rule : { recall: recallToAsk(rule.recall, rows) }, ranking);
  return thresholdAt(ranking, cut < 0 && rule.precision !== undefined ? surestCut(ranking) : cut);
}
