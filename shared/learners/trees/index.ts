export { extraTrees } from './extra-trees.js';
export { gbt } from './gbt.js';
export { treeKind } from './kind.js';
export type { Tree, TreeModel } from './model.js';
export { newtonBoost } from './newton-boost.js';
export { randomForest } from './random-forest.js';
export { opened } from './stored-model.js';
