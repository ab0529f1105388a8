// The files of a run, and their settled schema.
import type { Warning } from '../../errors.js';
import type { DerivedTable } from '../../features/derivation.js';
import type { ModelColumns } from '../../features/model-columns.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { Partition, PartitionScan, RowQuery, SourceFile, Table } from '../../ingest/types.js';
import type { Recipe } from '../../recipe/schema.js';
import { cached, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';

export interface PlannedFiles {
  files: SourceFile[];
  partitions: Partition[];
}

/** The input as it was when the run began. `test` is empty unless the recipe has `split.testData`. */
export type InputPlan = Record<'data' | 'test', PlannedFiles>;

export const inputPlanOf = (run: RunContext): Artifact<InputPlan> => ofRun(run, 'input');
export const scanOf = (partition: Partition, read: ReadOptions): Artifact<PartitionScan> =>
  cached('scans', partition, read);

/** The recipe, checked against the settled schema. */
export interface Source {
  recipe: Recipe;
  files: SourceFile[];
  table: Table;
  /** The files of `split.testData`. */
  testTable: Table | null;
  derived: DerivedTable;
  /** Selects every column that some model needs. */
  query: RowQuery;
  models: ModelColumns[];
  warnings: Warning[];
}

export const sourceOf = (run: RunContext): Artifact<Source> => ofRun(run, 'source');
