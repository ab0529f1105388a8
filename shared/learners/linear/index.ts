export { baseline } from './baseline.js';
export { linearKind } from './kind.js';
export { linear } from './least-squares.js';
export { logistic } from './logistic.js';
export { coefficientsOf, type LinearModel } from './model.js';
export { linearSgd } from './sgd.js';
