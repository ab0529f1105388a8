import type { SingleModel } from './fitted.js';
import { baseline, linear, linearSgd, logistic } from './linear/index.js';
import { neuralNet } from './network/neural-net.js';
import { transforming } from './transforming.js';
import { extraTrees, gbt, newtonBoost, randomForest } from './trees/index.js';
import type { Learner, Params } from './types.js';

/** Every learner, by the name that recipes use. */
export const LEARNERS = {
  logistic,
  linear,
  'linear-sgd': linearSgd,
  'random-forest': randomForest,
  'extra-trees': extraTrees,
  gbt,
  'newton-boost': newtonBoost,
  'neural-net': neuralNet,
  baseline,
};

export type LearnerName = keyof typeof LEARNERS;
export const LEARNER_NAMES = Object.keys(LEARNERS) as LearnerName[];

/** A learner as the pipeline sees it: its own schema turns a recipe's parameters into the ones it takes. */
export type AnyLearner = Learner<Params, SingleModel>;

export function isLearnerName(name: string): name is LearnerName {
  return Object.hasOwn(LEARNERS, name);
}

const offered: Partial<Record<LearnerName, AnyLearner>> = {};

export function learnerNamed(name: string): AnyLearner {
  if (!isLearnerName(name)) throw new Error(`There is no learner "${name}".`);
  return (offered[name] ??= transforming(LEARNERS[name]));
}
