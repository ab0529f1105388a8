import { anyKindOf } from './any-kind.js';
import { blendKind, type Blend } from './blend.js';
import { linearKind } from './linear/kind.js';
import { treeKind } from './trees/kind.js';

/** Every kind of model that a learner fits, by the name in its `kind`. */
const KINDS = {
  linear: linearKind,
  trees: treeKind,
};

/** What one learner fits. */
export type SingleModel = Parameters<(typeof KINDS)[keyof typeof KINDS]['predict']>[0];
export type BlendModel = Blend<SingleModel>;
export type FittedModel = SingleModel | BlendModel;

/** Works on a fitted model of any kind. */
export const fittedKind = anyKindOf<FittedModel>({
  ...KINDS,
  blend: blendKind(anyKindOf<SingleModel>(KINDS)),
});
