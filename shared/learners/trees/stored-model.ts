import { compacted, expanded } from './compact.js';
import { valueWidth, type PlainTreeModel, type TreeModel } from './model.js';

/** A model of up to so many nodes stays plain JSON, which people and every release can read. */
const MAX_PLAIN_NODES = 4096;

const openedModels = new WeakMap<TreeModel, PlainTreeModel>();

export function stored(model: PlainTreeModel): TreeModel {
  if (model.trees.reduce((nodes, tree) => nodes + tree.left.length, 0) <= MAX_PLAIN_NODES) return model;
  const compact = { ...model, trees: compacted(model.trees, valueWidth(model)) };
  openedModels.set(compact, model);
  return compact;
}

/** Throws a `RangeError` where the bytes are not those of any trees. */
export function opened(model: TreeModel): PlainTreeModel {
  if (Array.isArray(model.trees)) return model as PlainTreeModel;
  const plain = openedModels.get(model) ?? { ...model, trees: expanded(model.trees, valueWidth(model)) };
  openedModels.set(model, plain);
  return plain;
}
