import { anyKindOf } from './any-kind.js';
import { blendKind, type Blend } from './blend.js';
import { linearKind } from './linear/kind.js';
import { networkKind } from './network/kind.js';
import { transformedKind, type Transformed } from './transformed.js';
import { treeKind } from './trees/kind.js';

/** Every kind of model that a learner fits, by the name in its `kind`. */
const KINDS = {
  linear: linearKind,
  trees: treeKind,
  network: networkKind,
};

type PlainModel = Parameters<(typeof KINDS)[keyof typeof KINDS]['predict']>[0];

const SINGLE_KINDS = { ...KINDS, transformed: transformedKind(anyKindOf<PlainModel>(KINDS)) };

/** What one learner fits. */
export type SingleModel = PlainModel | Transformed<PlainModel>;
export type BlendModel = Blend<SingleModel>;
export type FittedModel = SingleModel | BlendModel;

/** Works on a fitted model of any kind. */
export const fittedKind = anyKindOf<FittedModel>({
  ...SINGLE_KINDS,
  blend: blendKind(anyKindOf<SingleModel>(SINGLE_KINDS)),
});
