// The hot loops of the tree learners, in AssemblyScript. ../kernel.ts gives their types.
export { findBins, levelBins } from './binning';
export { clusterRows } from './cluster';
export { addGrownTree, createGrower, growTree } from './grow';
export {
  gradientsBySign,
  huberDerivatives,
  logisticResiduals,
  softmaxResiduals,
  tweedieDerivatives,
} from './losses';
export { allocate, emptyArena } from './memory';
export { fitTo } from './moments';
export { covers, gains, gatherDoubles, gatherFloats, levelSets, rules, values } from './node';
export { createRowLists } from './partition';
export { addToScores, routeAllRows, useTree } from './route';
export { createSampler } from './sample';
export * from './settings';
export { sortValues } from './sort';
export {
  binPositionsOf,
  columnOf,
  constrainFeature,
  countBins,
  createBinPositions,
  createTable,
  describeFeature,
  recode,
} from './table';

// Exported only to keep the compiler from inlining them into their one caller, where their loops run short of registers.
export { addToGroup } from './accumulate';
export { dealBatch, findSides } from './partition';
