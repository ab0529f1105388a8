import { outputCount } from '../learners/types.js';
import { rowsWhere } from '../table/select-rows.js';
import { takeChunk } from './chunks.js';
import { decisions, type Confusion } from './classification.js';
import type { Tally } from './metric.js';
import { MAX_RANKED_ROWS } from './score-tally.js';
import { METRICS } from './table.js';
import {
  targetOf,
  testMetrics,
  type MetricName,
  type Metrics,
  type ScoredChunk,
  type Target,
} from './types.js';

/** What some metrics need to know of any number of rows. It is plain data, so a checkpoint can hold it. */
export interface MetricTotals extends Target {
  names: readonly MetricName[];
  /** Those with a label and a weight above 0. */
  rows: number;
  allFinite: boolean;
  /** The total of each tally that the metrics need, by its name. */
  tallies: Record<string, unknown>;
}

function talliesOf({ task }: Target, names: readonly MetricName[]): Tally<unknown>[] {
  const metrics = names.map((name) => METRICS[name]).filter(({ tasks }) => tasks.includes(task));
  return [...new Set(metrics.map(({ tally }) => tally))];
}

export function newTotals(
  given: Target,
  names: readonly MetricName[] = testMetrics(given),
  maxRankedRows = MAX_RANKED_ROWS,
): MetricTotals {
  const target = targetOf(given);
  const started = talliesOf(target, names).map(
    (tally) => [tally.name, tally.start(target, maxRankedRows)] as const,
  );
  return { ...target, names, rows: 0, allFinite: true, tallies: Object.fromEntries(started) };
}

function allPositive(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!(values[i] > 0)) return false;
  return true;
}

/** Leaves out the rows without a label or without weight. */
export function countedRows(target: Target, chunk: ScoredChunk): ScoredChunk {
  const { label, weight } = chunk;
  if (!label.includes(NaN) && (!weight || allPositive(weight))) return chunk;
  const counted = rowsWhere(label.length, (row) => !Number.isNaN(label[row]) && (!weight || weight[row] > 0));
  return takeChunk(chunk, counted, outputCount(target));
}

function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

/** The totals may keep the chunk's arrays, which must then stay as they are. */
export function addRows(totals: MetricTotals, chunk: ScoredChunk): void {
  const { names, tallies } = totals;
  const rows = { ...countedRows(totals, chunk), ...targetOf(totals) };
  totals.rows += rows.label.length;
  totals.allFinite &&= allFinite(rows.prediction);
  if (totals.allFinite) for (const tally of talliesOf(totals, names)) tally.add(tallies[tally.name], rows);
}

/** Undefined unless one of the metrics needed that tally. */
function summaryOf<Summary>(totals: MetricTotals, tally: Tally<unknown, Summary>): Summary | undefined {
  return tally.name in totals.tallies ? tally.finish(totals.tallies[tally.name], totals) : undefined;
}

export function confusionOf(totals: MetricTotals): Confusion | undefined {
  return summaryOf(totals, decisions);
}

export function metricsOf(totals: MetricTotals): Metrics {
  const tallies = totals.rows > 0 && totals.allFinite ? talliesOf(totals, totals.names) : [];
  const summaries = new Map(tallies.map((tally) => [tally, summaryOf(totals, tally)]));
  const valueOf = (name: MetricName): number | null => {
    const metric = METRICS[name];
    const value = summaries.has(metric.tally) ? metric.value(summaries.get(metric.tally), totals) : null;
    return Number.isFinite(value) ? value : null;
  };
  return Object.fromEntries(totals.names.map((name) => [name, valueOf(name)]));
}
