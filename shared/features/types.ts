import type { CategoricalShape, NumericShape } from '../learners/types.js';

/** `epoch` is the time itself, in days since 1970. `weekday` counts from Monday = 1. */
export type DatePart = 'epoch' | 'month' | 'day' | 'weekday' | 'hour';

/** A column's number; or with `part`, that part of its date; or with `level`, 1 where it has that value and else 0. */
export interface Factor {
  column: string;
  part?: DatePart;
  level?: string;
}

/** The product of its factors: one for a plain column, several for a formula's interaction. */
export interface NumericFeature extends NumericShape {
  factors: Factor[];
}

/** A level is the column's text, or `spellValue` of its number. Any other value is treated as missing. */
export interface CategoricalFeature extends CategoricalShape {
  column: string;
}

export type Feature = NumericFeature | CategoricalFeature;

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
