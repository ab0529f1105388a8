import type * as z from 'zod';
import type { Warning } from '../../errors.js';
import type { FeatureShape } from '../../learners/types.js';
import type { Value } from '../../onnx/graph.js';
import type { ModelSpec } from '../../recipe/schema.js';
import type { ColumnSpec, Frame } from '../../table/frame.js';
import type { TrainingStats } from '../../table/training-stats.js';
import type { Aim } from '../aims.js';
import type { ModelColumns } from '../model-columns.js';
import type { OnnxColumns } from '../onnx-columns.js';

/** What features are planned from: the merged statistics of the training rows. No row's label is read. */
export interface PlanningTable {
  spec: ModelSpec;
  /** Its terms are those that are left once constants and identifiers are dropped. */
  columns: ModelColumns;
  stats: TrainingStats;
  /** Training rows. */
  rows: number;
  aims: Aim[];
  /** The columns of free text, and those among them that are no category too. */
  text: { columns: string[]; only: string[] };
  /** Whether wide categories are encoded. */
  encodings: boolean;
}

export interface Plan<F> {
  /** For each of the table's terms, in order, its features. None where the term is another transformer's. */
  byTerm: F[][];
  warnings: Warning[];
}

/** Some of the training rows of a block. */
export interface LabelledRows {
  selected: Uint32Array;
  /** One per row of the block, as is `weight`. */
  label: Float64Array;
  weight: Float64Array | null;
}

/** How a transformer learns from labels. `CrossFit` fits it anew for each fold, from that fold's training rows. */
export interface Learning<F, Prepared = unknown, Summary = unknown> {
  /** All the work on a block that needs no label. It is done once, and stored. */
  prepare(group: F[], frame: Frame): Prepared;
  /** The numbers that `prepare` gives for an average row. */
  cellsPerRow(group: F[]): number;
  /** Of a larger table, only a sample of about so many rows is summarized. */
  maxRows(group: F[]): number;
  /** The summary of no rows. */
  empty(group: F[]): Summary;
  summarize(group: F[], block: Prepared, rows: LabelledRows): Summary;
  /** The summary of both sets of rows. Changes neither argument. */
  merge(a: Summary, b: Summary): Summary;
  /** The group with its learned state. Its shapes stay as planned, so that all folds share their bins. */
  fit(group: F[], summary: Summary): F[];
  /** Writes a fitted group's values for the selected rows, into one column per feature. */
  fill(group: F[], block: Prepared, selected: Uint32Array, columns: Float32Array[]): void;
}

/** How far each of a feature's terms moves it, in units of its aim's scale. */
export interface TermWeights {
  aim: Aim;
  weights: Float32Array;
  spell: (term: number) => string;
}

export type Cell = string | number | boolean | null;

/** What a form needs to ask for a column. */
export interface InputHint {
  /** The categories seen in training, commonest first. */
  levels?: string[];
  /** The commonest category or a middling number. Null when the column only feeds a derived one. */
  typical: Cell;
  /** Roughly the 5th and 95th percentiles of a number in training. */
  range?: [number, number];
}

/**
 * One way from columns to features. A feature is plain data, stored in the model file: its shape, which is all that a
 * learner sees, and the transformer's state. A group is a run of features that are made together.
 */
export interface Transformer<F extends FeatureShape> {
  plan(table: PlanningTable): Plan<F>;
  /** Null when `plan` settles everything. */
  learning: Learning<F> | null;
  /** One column of values per feature. They may share the frame's arrays. */
  apply(group: F[], frame: Frame): Float64Array[];
  /** The counterpart of `apply` for one feature of the group, in the form that `FeatureValues.of` gives. */
  onnx(group: F[], member: number, columns: OnnxColumns): Value;

  schema: z.ZodType<F>;
  /** What is wrong with a stored group that fits the schema, or null. */
  fault(group: F[], inputs: ColumnSpec[]): string | null;
  /** Whether a feature is in one group with the feature before it. */
  continues(feature: F, previous: F): boolean;
  columns(feature: F): string[];

  /** The feature in plain words, such as "month of pickup". */
  title(feature: F): string;
  /** How a chart shows the feature's values: as they are, or as days since 1970. */
  axis(feature: F): 'plain' | 'days';
  /** The bins in which drift is measured. `first` holds the values that are new, and is set against all the others. */
  driftBins(group: F[], member: number): 'all' | 'first' | 'none';
  /** Whether a change in them deserves a warning. */
  warnsOfDrift(group: F[], member: number): boolean;
  /** The values of its column that the group knows. Any other counts as unseen. Null when any value will do. */
  levels(group: F[]): string[] | null;
  /**
   * Null unless the group stands for the column itself, not for a part of it or a product with it.
   *
   * @param counts The training rows in each bin of the group's first feature.
   */
  hint(group: F[], input: ColumnSpec, counts: number[]): InputHint | null;
  /** Null unless the feature is a sum over terms that people can read, such as words. */
  terms(group: F[], member: number): TermWeights | null;
}
