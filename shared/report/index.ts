export { renderDataReport } from './data-report.js';
export { diagnoseModel } from './diagnosis/diagnose.js';
export { renderRunReport } from './run-report.js';
export type * from './types.js';
