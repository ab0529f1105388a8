// Joins outcomes to predictions when a report is asked for, so it does not matter which of them arrives first.
import { encodeLabel } from '../features/label.js';
import { addCoverage, coverageOf, noCoverage, type CoverageTotals } from '../metrics/coverage.js';
import { addRows, metricsOf, newTotals, type MetricTotals } from '../metrics/totals.js';
import { testMetrics, type Metrics } from '../metrics/types.js';
import { problemOf, type PublishedModel } from '../model/model-file.js';
import { readDocument } from '../storage/documents.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobStore } from '../storage/store.js';
import type { Column } from '../table/frame.js';
import type { AnswersSegment } from './keys.js';
import type { OutcomesSegment } from './outcomes.js';
import { listSegments, type SegmentBlob } from './segments.js';

/** How the predictions whose outcomes are known have done. */
export interface LiveScores {
  rows: number;
  metrics: Metrics;
  /** The share of outcomes that lay inside their interval. Null for a model without one. */
  coverage: number | null;
}

interface Outcome {
  target: string;
  value: string;
  time: number;
}

/** They are all held in memory, on the thread that answers requests. */
export const MAX_OUTCOMES = 1_000_000;
const SEGMENTS_AT_ONCE = 8;

async function* newestFirst<T>(store: BlobStore, blobs: SegmentBlob[]): AsyncGenerator<T & { day: string }> {
  for (let end = blobs.length; end > 0; end -= SEGMENTS_AT_ONCE) {
    const some = blobs.slice(Math.max(0, end - SEGMENTS_AT_ONCE), end).reverse();
    const segments = await mapInParallel(some, ({ path }) => readDocument<T>(store, path));
    for (const [i, segment] of segments.entries()) if (segment) yield { ...segment, day: some[i].day };
  }
}

async function readOutcomes(store: BlobStore, blobs: SegmentBlob[]): Promise<Map<number, Outcome>> {
  const outcomes = new Map<number, Outcome>();
  for await (const { target, keys, values, times } of newestFirst<OutcomesSegment>(store, blobs)) {
    keys.forEach((key, row) => {
      const time = times[row];
      if (time >= (outcomes.get(key)?.time ?? 0)) outcomes.set(key, { target, value: values[row], time });
    });
    if (outcomes.size >= MAX_OUTCOMES) break;
  }
  return outcomes;
}

function labelsOf({ task, label }: PublishedModel, values: (string | null)[]): Float64Array {
  const name = label.column;
  const dictionary = [...new Set(values)].filter((value) => value !== null);
  const codes = new Map(dictionary.map((value, code) => [value, code]));
  const numberOf = (value: string | null): number =>
    value === 'true' ? 1 : value === 'false' ? 0 : Number(value ?? NaN);
  const column: Column =
    task === 'regression' || label.threshold !== undefined
      ? { name, type: 'number', values: Float64Array.from(values, numberOf) }
      : {
          name,
          type: 'text',
          dictionary,
          codes: Int32Array.from(values, (value) => codes.get(value!) ?? -1),
        };
  return encodeLabel(label, { rows: values.length, columns: [column] });
}

/** Looks up a version's scores on one day, or on all days. */
export type ScoresOf = (version: number, day?: string) => LiveScores | null;

/** An outcome counts once for each version that predicted it, with that version's latest prediction. */
export async function joinOutcomes(
  store: BlobStore,
  name: string,
  models: Map<number, PublishedModel>,
  days: [string, string],
): Promise<{ outcomes: number; scoresOf: ScoresOf }> {
  const outcomes = await readOutcomes(store, await listSegments(store, name, 'outcomes', days));
  const blobs = outcomes.size === 0 ? [] : await listSegments(store, name, 'answers', days);
  const sums = new Map<string, { totals: MetricTotals; coverage: CoverageTotals }>();
  const usedByVersion = new Map<number, Set<number>>();

  for await (const { version, runId, day, rows } of newestFirst<AnswersSegment>(store, blobs)) {
    const model = models.get(version);
    if (model?.lineage.runId !== runId) continue;
    const used = usedByVersion.get(version) ?? new Set();
    usedByVersion.set(version, used);
    const values = new Array<string | null>(rows.label.length).fill(null);
    for (let row = values.length - 1; row >= 0; row--) {
      const key = rows.label[row];
      const outcome = outcomes.get(key);
      if (outcome?.target !== model.label.column || used.has(key)) continue;
      used.add(key);
      values[row] = outcome.value;
    }
    const chunk = { ...rows, label: labelsOf(model, values) };
    for (const period of [`${version} ${day}`, `${version} all`]) {
      const sum = sums.get(period) ?? {
        totals: newTotals(problemOf(model), testMetrics(model)),
        coverage: noCoverage(),
      };
      sums.set(period, sum);
      addRows(sum.totals, chunk);
      addCoverage(sum.coverage, chunk);
    }
  }
  const scoresOf: ScoresOf = (version, day = 'all') => {
    const sum = sums.get(`${version} ${day}`);
    if (!sum || sum.totals.rows === 0) return null;
    return {
      rows: sum.totals.rows,
      metrics: metricsOf(sum.totals),
      coverage: coverageOf(sum.coverage).coverage,
    };
  };
  return { outcomes: outcomes.size, scoresOf };
}
