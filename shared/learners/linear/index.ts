export { baseline } from './baseline.js';
export { linearKind } from './kind.js';
export { coefficientsOf, type LinearModel } from './model.js';
