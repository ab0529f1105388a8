import { blendKind, type BlendModel } from './blend.js';
import { linearKind, type LinearModel } from './linear/index.js';
import { treeKind, type TreeModel } from './trees/index.js';
import type { ModelKind } from './model-kind.js';

/** What one learner fits. */
export type SingleModel = LinearModel | TreeModel;
export type FittedModel = SingleModel | BlendModel;

function kindOf(model: FittedModel): ModelKind<FittedModel> {
  return KINDS[model.kind];
}

/** Works on a fitted model of any kind. */
export const fittedKind: ModelKind<FittedModel> = {
  predict: (model, problem, matrix) => kindOf(model).predict(model, problem, matrix),
  contributions: (model, problem, matrix) => kindOf(model).contributions(model, problem, matrix),
  importance: (model, problem) => kindOf(model).importance(model, problem),
  describe: (model, problem) => kindOf(model).describe(model, problem),
};

const KINDS = { linear: linearKind, trees: treeKind, blend: blendKind(fittedKind) };
