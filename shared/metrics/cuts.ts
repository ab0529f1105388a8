// Where to cut a ranking. Cut i calls positive the rows that have one of the i + 1 highest scores, and -1 calls none so.
import type { Ranking } from './ranking.js';

/** How the threshold between two classes is found. It has exactly one of these keys. */
export interface DecisionRule {
  threshold?: number;
  recall?: number;
  precision?: number;
  maximize?: 'f1';
  cost?: { falsePositive: number; falseNegative: number };
}

/** The first of the cuts that gain most. */
export function bestCut(
  { truePositives, falsePositives }: Ranking,
  gainOf: (hits: number, alarms: number) => number,
): number {
  let [best, most] = [-1, gainOf(0, 0)];
  for (let cut = 0; cut < truePositives.length; cut++) {
    const gain = gainOf(truePositives[cut], falsePositives[cut]);
    if (gain > most) [best, most] = [cut, gain];
  }
  return best;
}

/** Sums of weights are rounded, and must not miss a share that they meet exactly. */
const SLACK = 1 - 1e-12;

/** For a rule without a `threshold`. A precision that no cut reaches gives -1. */
export function cutFor({ recall, precision, cost }: DecisionRule, ranking: Ranking): number {
  const positives = ranking.truePositives[ranking.truePositives.length - 1];
  if (recall !== undefined)
    return ranking.truePositives.findIndex((hits) => hits >= SLACK * recall * positives);
  if (precision !== undefined)
    return bestCut(ranking, (hits, alarms) => (hits >= SLACK * precision * (hits + alarms) ? hits : 0));
  if (cost)
    return bestCut(ranking, (hits, alarms) => hits * cost.falseNegative - alarms * cost.falsePositive);
  return bestCut(ranking, (hits, alarms) => hits / (hits + alarms + positives));
}

/** By actual class, then by the class that the cut gives. */
export function confusionAt({ truePositives, falsePositives }: Ranking, cut: number): number[][] {
  return [falsePositives, truePositives].map((above) => {
    const flagged = cut < 0 ? 0 : above[cut];
    return [above[above.length - 1] - flagged, flagged];
  });
}
