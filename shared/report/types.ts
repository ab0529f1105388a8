import type { Frame } from '../ingest/frame.js';
import type { ColumnProfile } from '../explore/types.js';
import type { Matrix } from '../learners/types.js';
import type { ScoredRows } from '../metrics/types.js';
import type { ModelFile } from '../model/model-file.js';

/** What `diagnoseModel` works from. */
export interface DiagnosisInput {
  model: ModelFile;
  /** The test rows, or a uniform sample of at most 200,000 of them. May be empty. */
  scored: ScoredRows;
  /** A uniform sample of at most 2,000 test rows, as feature values. */
  sample: { matrix: Matrix; label: Float64Array };
}

/** The data that a report's first part is drawn from. */
export interface DataOverview {
  /** The rows that `columns` describes. */
  rows: number;
  columns: ColumnProfile[];
  /** A uniform sample of those rows. */
  sample: Frame;
}
