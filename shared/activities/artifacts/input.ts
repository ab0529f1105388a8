// The files of a run, and their settled schema.
import type { Warning } from '../../errors.js';
import type { DerivedTable } from '../../features/derivation.js';
import type { ModelColumns } from '../../features/model-columns.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { Partition, PartitionScan, RowQuery, SourceFile, Table } from '../../ingest/types.js';
import type { JoinPlan } from '../../joins/types.js';
import type { Recipe } from '../../recipe/schema.js';
import { cached, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';

export interface PlannedFiles {
  files: SourceFile[];
  partitions: Partition[];
}

/** The input as it was when the run began. `test` is empty unless the recipe has `split.testData`. */
export interface InputPlan extends Record<'data' | 'test', PlannedFiles> {
  /** Those of the recipe's `tables` that are files. */
  tables?: (PlannedFiles & { name: string; read: ReadOptions })[];
}

export const inputPlanOf = (run: RunContext): Artifact<InputPlan> => ofRun(run, 'input');
export const scanOf = (partition: Partition, read: ReadOptions): Artifact<PartitionScan> =>
  cached('scans', partition, read);

/** The recipe, checked against the settled schema. */
export interface Source {
  recipe: Recipe;
  files: SourceFile[];
  /** With the joined columns, which can be read once the tasks of `joins` are done. */
  table: Table;
  /** The files of `split.testData`. */
  testTable: Table | null;
  joins?: JoinPlan;
  derived: DerivedTable;
  /** Selects every column that some model needs. */
  query: RowQuery;
  models: ModelColumns[];
  warnings: Warning[];
}

export const sourceOf = (run: RunContext): Artifact<Source> => ofRun(run, 'source');
