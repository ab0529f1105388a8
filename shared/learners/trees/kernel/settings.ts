// Set from outside before a fit. They are described in ../grower.ts.

export let maxDepth: i32;
export let maxLeaves: i32;
export let minRows: f64;
export let minWeight: f64;
export let minGain: f64;
export let gainIsPerWeight: bool;
export let lambda: f64;
export let alpha: f64;
export let maxValue: f64;
export let categorySmoothing: f64;
export let categoryPenalty: f64;
export let featuresPerTree: i32;
export let featuresPerNode: i32;
export let classCount: i32;
export let entropy: bool;
export let curved: bool;
export let wide: bool;
export let labelUnit: f64;
export let needsLeafRows: bool;
