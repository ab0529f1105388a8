// The loop that both boosting learners run.
import type { LinkName } from '../links.js';
import type { FitControl, FitResult } from '../types.js';
import type { EarlyStopping } from './early-stopping.js';
import type { Grower } from './grower.js';
import { view, type Address } from './kernel.js';
import type { RowState } from './losses/types.js';
import type { Tree, PlainTreeModel, TreeModel } from './model.js';
import { loadTrees, packTrees } from './packed-trees.js';
import { treeKey } from './params.js';
import { dropSplitValues, roundTree } from './rounding.js';
import { opened, stored } from './stored-model.js';

export interface BoostingScheme {
  link: LinkName;
  /** The score of each output before any tree. */
  base: number[];
  state: RowState;
  rounds: number;
  seed: number;
  /** Tells the kernel what to fit this tree to, and returns the tree's weight. */
  prepareTree(round: number, output: number): number;
  /** Changes the values of the tree just grown. */
  refitLeaves?: (tree: Tree, scores: Address) => void;
  /** Whether trees are rounded, so that later ones make up for it. */
  isRounded?: boolean;
  stopping?: EarlyStopping;
}

/** Each round adds one tree for each output. */
export function boost(
  grower: Grower,
  scheme: BoostingScheme,
  control: FitControl<TreeModel>,
): FitResult<TreeModel> {
  const { kernel } = grower;
  const { link, base, state, stopping } = scheme;
  const outputs = base.length;
  const trees = control.resume ? [...opened(control.resume).trees] : [];
  const model: PlainTreeModel = {
    kind: 'trees',
    ensemble: 'boosting',
    link,
    base,
    trees,
  };

  // The rounds of a paused fit are applied again, which leaves every score as it was to the last bit.
  const resumedRounds = trees.length / outputs;
  const addResumedTree = loadTrees(kernel, packTrees(model, grower.problem, grower.merges), 1);

  state.refresh();
  for (let round = 0; round < scheme.rounds && !stopping?.isDue(); round++) {
    if (round > resumedRounds && control.shouldPause())
      return { model: stored(model), paused: true, iterations: round };
    for (let output = 0; output < outputs; output++) {
      const index = round * outputs + output;
      const scores = state.scores(output);
      if (round < resumedRounds) {
        addResumedTree(index, state.direction * trees[index].weight, scores, grower.set.rows);
      } else {
        const weight = scheme.prepareTree(round, output);
        const tree = grower.grow(treeKey(scheme.seed, index), weight);
        scheme.refitLeaves?.(tree, scores);
        dropSplitValues(tree);
        if (scheme.isRounded) roundTree(tree);
        trees.push(tree);
        view(kernel, Float64Array, kernel.values.value, tree.value.length).set(tree.value);
        kernel.addGrownTree(scores, state.direction * weight);
      }
    }
    state.refresh();
    stopping?.endRound();
  }

  const iterations = trees.length / outputs;
  if (stopping === undefined) return { model: stored(model), iterations };
  return { model: firstRounds(model, stopping.bestRounds), iterations, bestIteration: stopping.bestRounds };
}

export function firstRounds(model: TreeModel, rounds: number): TreeModel {
  return stored({ ...model, trees: opened(model).trees.slice(0, rounds * model.base.length) });
}
