import type { ModelKind } from '../model-kind.js';
import { shapValues } from './contributions.js';
import { describe } from './describe.js';
import { importance } from './importance.js';
import type { TreeModel } from './model.js';
import { predict } from './predict.js';

/** Scoring imports this file rather than the index, which would load the learners' parameter schemas too. */
export const treeKind: ModelKind<TreeModel> = {
  predict,
  contributions: (model, problem, matrix) => ({
    scale: model.link === 'identity' ? 'prediction' : 'logit',
    values: shapValues(model, problem, matrix),
  }),
  importance,
  describe,
};
