export type { DatePart } from './date-parts.js';
export type { Feature } from './transformers/index.js';
export type { Factor } from './transformers/number.js';

/** How the target column becomes a label. */
export interface LabelEncoding {
  column: string;
  /** Spelled values in label order, the positive class second. Empty for regression. */
  classes: string[];
  /** The type of the classes, so that a prediction comes back as the kind of value that the target held. */
  classType: 'text' | 'number' | 'boolean';
  /** The label is 1 where the target is above this, and else 0. */
  threshold?: number;
}
