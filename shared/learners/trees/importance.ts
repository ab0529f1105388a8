import { sum } from '../../arithmetic.js';
import type { Problem } from '../types.js';
import type { PlainTreeModel } from './model.js';

/** Each feature's share of the gain. As in Spark, every tree of a forest counts the same, and boosted trees by gain. */
export function importance(model: PlainTreeModel, problem: Problem): number[] {
  const gains = problem.features.map(() => 0);
  for (const tree of model.trees) {
    const unit = model.ensemble === 'forest' ? sum(tree.gain) : 1;
    tree.gain.forEach((gain, node) => {
      if (gain > 0) gains[tree.feature[node]] += gain / unit;
    });
  }
  const total = sum(gains);
  return total > 0 ? gains.map((gain) => gain / total) : gains;
}
