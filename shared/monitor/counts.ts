import { LRUCache } from 'lru-cache';
import { sum } from '../arithmetic.js';
import { countAnswers, type AnswerDistribution } from '../model/answer-distribution.js';
import type { PublishedModel } from '../model/model-file.js';
import type { ScoredFrame } from '../model/score-frame.js';
import { addTallies, type FeatureTally } from '../model/tally.js';
import { readDocument } from '../storage/documents.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobStore } from '../storage/store.js';
import { MEBIBYTE } from '../units.js';
import type { SegmentBlob } from './segments.js';

/** Which model scored a segment's rows. A name that is deleted and trained again reuses its numbers, hence the run. */
export interface Scorer {
  version: number;
  runId: string;
}

/** What one version has scored. Counts of separate rows add up, and an empty list stands for no rows. */
export interface LiveCounts {
  requests: number;
  batches: number;
  rows: number;
  /** Rows that were counted, but whose log and keys were given up during a long outage of the store. */
  unkept: number;
  tallies: FeatureTally[];
  /** Empty cells by column, not by position: a request that brings its own tables has other inputs. */
  missing: Record<string, number>;
  /** Rows in each bin of the version's `AnswerDistribution`. */
  answers: number[];
  predictionSum: number;
}

export type CountsSegment = Scorer & LiveCounts;

export const scorerOf = ({ version, lineage }: PublishedModel): Scorer => ({ version, runId: lineage.runId });

export function noCounts(): LiveCounts {
  return {
    requests: 0,
    batches: 0,
    rows: 0,
    unkept: 0,
    tallies: [],
    missing: Object.create(null) as LiveCounts['missing'],
    answers: [],
    predictionSum: 0,
  };
}

function addTo(total: number[], more: number[]): void {
  for (let i = 0; i < more.length; i++) total[i] = (total[i] ?? 0) + more[i];
}

function addByName(total: Record<string, number>, more: Record<string, number>): void {
  for (const name in more) total[name] = (total[name] ?? 0) + more[name];
}

/** @param tested The bins in which to count the predictions, if the version has any. */
export function addScored(
  total: LiveCounts,
  rows: number,
  { tallies, outputs }: Pick<ScoredFrame, 'tallies' | 'outputs'>,
  missing: LiveCounts['missing'],
  tested: AnswerDistribution | undefined,
): void {
  total.rows += rows;
  total.tallies = addTallies(total.tallies, tallies);
  addByName(total.missing, missing);
  total.predictionSum += sum(outputs.prediction);
  if (!tested) return;
  if (total.answers.length === 0) total.answers = tested.counts.map(() => 0);
  countAnswers(outputs, tested.edges, total.answers);
}

export function mergeCounts(parts: LiveCounts[]): LiveCounts {
  const total = noCounts();
  for (const part of parts) {
    for (const name of ['requests', 'batches', 'rows', 'unkept', 'predictionSum'] as const)
      total[name] += part[name];
    total.tallies = addTallies(total.tallies, part.tallies);
    addByName(total.missing, part.missing);
    addTo(total.answers, part.answers);
  }
  return total;
}

/** Reports are polled, and all but today's segments stay as they are. */
const known = new LRUCache<string, CountsSegment>({ maxSize: 16 * MEBIBYTE });

/** Without those that were pruned since the listing. */
export async function readCounts(
  store: BlobStore,
  blobs: SegmentBlob[],
): Promise<(CountsSegment & { day: string })[]> {
  const segments = await mapInParallel(blobs, async ({ path, etag, size, day }) => {
    const key = `${store.locate(path)} ${etag}`;
    const segment = known.get(key) ?? (await readDocument<CountsSegment>(store, path));
    if (!segment) return [];
    known.set(key, segment, { size });
    return { ...segment, day };
  });
  return segments.flat();
}
