import { fittedKind } from '../learners/fitted.js';

export const { schema: fittedSchema, faultIn: fittedFault } = fittedKind;
