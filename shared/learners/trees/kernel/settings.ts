// What a learner's parameters mean for each tree. ../grower.ts sets all of them before a fit, and they then stay fixed.

/** The most splits from the root to a leaf. */
export let maxDepth: i32;
/** Above 0, the tree grows at its most promising leaf (open-leaves.ts) until it has so many. At 0 it grows depth first. */
export let maxLeaves: i32;
/** The fewest rows, with their repeats, on each side of a split. */
export let minRowsPerSide: f64;
/** The least sum of hessians on each side of a split. */
export let minHessianPerSide: f64;
/** The least gain for which a node is split. */
export let minGain: f64;
/** Whether `minGain` is per unit of the node's weight, as impurity is. */
export let gainIsPerWeight: bool;

/** A leaf's value is G / (H + l2Penalty), where G has first been moved towards 0 by l1Penalty. */
export let l1Penalty: f64;
export let l2Penalty: f64;
/** The greatest size of a leaf's value. */
export let maxLeafValue: f64;

/** Levels are ordered as if each had so many more rows, all average. */
export let categorySmoothing: f64;
/** What a split by level must gain for each level past the second, in units of the noise variance. */
export let categoryPenalty: f64;

/** The features drawn for a tree, and of those, the ones drawn for each node. */
export let featuresPerTree: i32;
export let featuresPerNode: i32;

/** Whether a node tries one random cut of each feature (random-cut.ts) instead of all. */
export let cutsAreRandom: bool;

/** Above 0, splits are judged by the impurity of so many classes (class-split.ts) instead of by gradients. */
export let classCount: i32;
/** Whether that impurity is entropy. Otherwise it is Gini's. */
export let usesEntropy: bool;

/** Whether hessians differ from row to row, as `fitTo` describes. Otherwise a row's hessian is its weight. */
export let hessiansVary: bool;
/** Whether a row's packed moments, and so a histogram's cells, take 16 bytes instead of 8; see moments.ts. */
export let hasWideCells: bool;
/** Gains are given in the square of this. It is 1 unless they would then overflow or vanish. */
export let labelUnit: f64;
/** Whether rows must be sent all the way to the leaves, because the tree is to be added to their scores. */
export let needsLeafRows: bool;
