import { UserError, type Warning } from '../errors.js';
import type { RejectedRow } from '../ingest/types.js';
import { addCoverage, coverageOf, noCoverage } from '../metrics/coverage.js';
import { addRows, metricsOf, newTotals, type MetricTotals } from '../metrics/totals.js';
import { testMetrics, type Metrics } from '../metrics/types.js';
import { measureDrift } from '../model/drift.js';
import { problemOf, type ModelFile } from '../model/model-file.js';
import { addTallies, type FeatureTally } from '../model/tally.js';
import type { ScoringPlan } from './plan.js';
import { cellCounts, type CellCounts } from '../model/score-frame.js';
import type { ScoredPartition } from './score-partition.js';

export interface ScoringSummary extends CellCounts {
  model: string;
  version: number | null;
  /** Input rows, and so output rows. */
  rows: number;
  /** Rows that could not be read, and have empty predictions. */
  unreadable: number;
  /** The first of them. */
  unreadableRows: RejectedRow[];
  /** The rows that `metrics` were computed on. */
  labelledRows: number;
  /** Null unless the data has the target. */
  metrics: Metrics | null;
  /** Of a binary model: the class that `probability`, precision, recall and F1 are of. */
  positiveClass?: string;
  /** For a model with an interval: the share of the labelled rows that lie in theirs, and its mean width. */
  interval?: ReturnType<typeof coverageOf>;
  /** Population stability index against the training rows, by feature. */
  drift: Record<string, number>;
  warnings: Warning[];
}

const MAX_UNREADABLE_LISTED = 20;

/** Adds up the partitions of one table as they go by. */
export class Summarizer {
  private rows = 0;
  private unreadable = 0;
  private unreadableRows: RejectedRow[] = [];
  private unknownLabels = 0;
  private tallies: FeatureTally[] = [];
  private missing: number[] = [];
  private readonly labelled: MetricTotals;
  private readonly coverage = noCoverage();
  private readonly warningsByCode = new Map<string, Warning>();
  private readonly totalRows: number;

  constructor(
    private readonly model: ModelFile,
    private readonly plan: ScoringPlan,
  ) {
    this.labelled = newTotals(problemOf(model), testMetrics(model));
    this.totalRows = plan.table.partitions.reduce((rows, partition) => rows + partition.rows, 0);
  }

  /** Throws once so much of the table is unreadable that it is probably being read the wrong way. */
  add(part: ScoredPartition): void {
    this.rows += part.frame.rows;
    this.unreadable += part.unreadable.rows;
    this.unreadableRows = [...this.unreadableRows, ...part.unreadable.examples].slice(
      0,
      MAX_UNREADABLE_LISTED,
    );
    this.unknownLabels += part.unknownLabels;
    this.tallies = addTallies(this.tallies, part.tallies);
    this.missing = part.missing.map((count, input) => count + (this.missing[input] ?? 0));
    if (part.label) {
      const chunk = { ...part.outputs, label: part.label, weight: null };
      addRows(this.labelled, chunk);
      addCoverage(this.coverage, chunk);
    }
    for (const warning of part.warnings) {
      if (!this.warningsByCode.has(warning.code)) this.warningsByCode.set(warning.code, warning);
    }
    if (this.unreadable <= this.plan.maxRejected * this.totalRows) return;
    throw new UserError(
      'too-many-rejected',
      `${this.describeUnreadable('cannot be read')}. Correct the data, or say how to read it.`,
    );
  }

  result(driftThreshold = this.model.lineage.recipe.driftThreshold): ScoringSummary {
    const { model, rows, unreadable, unreadableRows, tallies, missing, labelled } = this;
    const drift =
      tallies.length > 0 ? measureDrift(model, tallies, driftThreshold) : { psi: {}, warnings: [] };
    return {
      model: model.name,
      version: model.version ?? null,
      rows,
      unreadable,
      unreadableRows,
      ...cellCounts(model, { missing, tallies }),
      labelledRows: labelled.rows,
      metrics: labelled.rows > 0 ? metricsOf(labelled) : null,
      ...(model.task === 'binary' && { positiveClass: model.label.classes[1] }),
      ...(this.coverage.weight > 0 && { interval: coverageOf(this.coverage) }),
      drift: drift.psi,
      warnings: [
        ...this.plan.warnings,
        ...this.warningsByCode.values(),
        ...this.countWarnings(),
        ...drift.warnings,
      ],
    };
  }

  private countWarnings(): Warning[] {
    const warnings = [];
    if (this.unreadable > 0) {
      warnings.push({
        code: 'unreadable-rows',
        message: `${this.describeUnreadable('could not be read and got no prediction')}.`,
      });
    }
    if (this.unknownLabels > 0) {
      const { column, classes } = this.model.label;
      const message = `${this.unknownLabels} row(s) are left out of the metrics: their "${column}" is none of the model's classes, such as "${classes[0]}".`;
      warnings.push({ code: 'unseen-classes', message });
    }
    return warnings;
  }

  private describeUnreadable(fate: string): string {
    const [{ line, source, reason }] = this.unreadableRows;
    return `${this.unreadable} of ${this.totalRows} rows ${fate}, the first at line ${line} of ${source}: ${reason}`;
  }
}
