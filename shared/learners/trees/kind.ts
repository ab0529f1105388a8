import { sum } from '../../arithmetic.js';
import { LINKS } from '../links.js';
import type { ModelKind } from '../model-kind.js';
import { treesFault, treesSchema } from './check.js';
import { shapValues } from './contributions.js';
import { describe } from './describe.js';
import { importance } from './importance.js';
import type { TreeModel } from './model.js';
import { treeScores } from './onnx.js';
import { predict } from './predict.js';
import { shapValuesByQuadrature } from './quadrature-shap.js';
import { opened } from './stored-model.js';

/** Scoring imports this file rather than the index, which would load the learners too. */
export const treeKind = {
  schema: treesSchema,
  faultIn: treesFault,
  predict: (model, problem, matrix) => predict(opened(model), problem, matrix),
  stepsPerRow: (model) => sum(opened(model).trees.map(({ left }) => 1 + Math.log2(left.length))),
  contributions: (model, problem, matrix) => ({
    scale: LINKS[model.link].scale,
    // Plain models keep the method, and so the very digits, that every release gives them.
    values: (Array.isArray(model.trees) ? shapValues : shapValuesByQuadrature)(
      opened(model),
      problem,
      matrix,
    ),
  }),
  importance: (model, problem) => importance(opened(model), problem),
  importanceMeaning: "Each feature's share of the gain from all splits.",
  describe: (model, problem) => describe(opened(model), problem),
  coefficients: null,
  onnx: (model, problem, graph, values) =>
    LINKS[model.link].onnx(graph, treeScores(graph, values, opened(model), problem)),
} satisfies ModelKind<TreeModel>;
