import { LRUCache } from 'lru-cache';
import { messageOf, type Warning } from '../errors.js';
import type { ScoredChunk } from '../metrics/types.js';
import type { PublishedModel } from '../model/model-file.js';
import type { ScoredFrame } from '../model/score-frame.js';
import { redactSecrets } from '../runs/secrets.js';
import type { ScoredRecords } from '../scoring/score-records.js';
import { writeDocument } from '../storage/documents.js';
import { orStale } from '../storage/or-stale.js';
import type { BlobStore } from '../storage/store.js';
import { DAY_MILLISECONDS, MEBIBYTE } from '../units.js';
import { addScored, noCounts, scorerOf, type LiveCounts } from './counts.js';
import { answersSegment, keyedRows, keyOf } from './keys.js';
import { dayOf, segmentId, segmentPath, type Part } from './segments.js';
import { COUNTS_ONLY, readMonitorSetup, type MonitorSetup } from './setup.js';

/** One request and its answer. */
export interface Scoring {
  model: PublishedModel;
  setup: MonitorSetup;
  rows: Record<string, unknown>[];
  scored: ScoredFrame;
  reply: ScoredRecords;
}

/** What one process has gathered for one version on one day. */
interface Segment {
  model: PublishedModel;
  /** When it was begun, in milliseconds since the epoch. */
  time: number;
  id: string;
  counts: LiveCounts;
  keyed: ScoredChunk[];
  log: string[];
  /** Roughly what `keyed` and `log` take in memory. */
  bytes: number;
}

const SETUP_MS = 5000;
/** A segment is written whole each time, so one that holds rows is closed at this size. */
const SEGMENT_BYTES = 2 * MEBIBYTE;
/** While the store is down, rows are kept up to this much. Past it they are only counted. */
const MAX_UNWRITTEN_BYTES = 64 * MEBIBYTE;
const BYTES_PER_CHUNK = 300;

const dayNumber = (time: number): number => Math.floor(time / DAY_MILLISECONDS);

/** Gathers online predictions in memory, and writes them a few seconds later, where no request waits for it. */
export class Recorder {
  private readonly setups: LRUCache<string, MonitorSetup>;
  private readonly open = new WeakMap<PublishedModel, Segment>();
  private readonly unwritten = new Set<Segment>();
  private timer: NodeJS.Timeout | undefined;
  private writing = Promise.resolve();
  private isFailing = false;

  constructor(
    private readonly store: BlobStore,
    private readonly delayMs: number,
    private readonly warn: (message: string) => void = console.warn,
  ) {
    this.setups = new LRUCache({
      max: 256,
      ttl: SETUP_MS,
      ignoreFetchAbort: true,
      fetchMethod: (name, stale = COUNTS_ONLY) =>
        orStale(readMonitorSetup(store, name), stale).catch(() => stale),
    });
  }

  /** It never fails: without the store, the last one read holds, or else only counts are kept. */
  setupOf(name: string): Promise<MonitorSetup> {
    return this.setups.forceFetch(name);
  }

  /** @returns What the caller should be told. */
  record({ model, setup, rows, scored, reply }: Scoring, now = Date.now()): Warning[] {
    const segment = this.segmentOf(model, now);
    segment.counts.requests++;
    addScored(segment.counts, rows.length, scored, reply.missing, setup.answers[model.version]);
    this.unwritten.add(segment);
    this.flushSoon();

    const { key, log } = setup;
    if (!log && key === undefined) return [];
    if (this.isBackedUp()) {
      segment.counts.unkept += rows.length;
      return [];
    }
    if (log) {
      const [at, { version }] = [new Date(now).toISOString(), model];
      rows.forEach((request, row) => {
        const line = `${JSON.stringify({ at, version, request, answer: reply.predictions[row] })}\n`;
        segment.log.push(line);
        segment.bytes += line.length;
      });
    }
    return key === undefined ? [] : keep(segment, rows, scored, key);
  }

  /** Writes all that has been recorded. What fails is written with the next flush. */
  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return (this.writing = this.writing.then(() => this.writeAll()));
  }

  private flushSoon(): void {
    this.timer ??= setTimeout(() => void this.flush(), this.delayMs).unref();
  }

  private isBackedUp(): boolean {
    let bytes = 0;
    for (const segment of this.unwritten) bytes += segment.bytes;
    return bytes > MAX_UNWRITTEN_BYTES;
  }

  private segmentOf(model: PublishedModel, now: number): Segment {
    const open = this.open.get(model);
    if (open && dayNumber(open.time) === dayNumber(now) && open.bytes < SEGMENT_BYTES) return open;
    const fresh = { model, time: now, id: segmentId(now), counts: noCounts(), keyed: [], log: [], bytes: 0 };
    this.open.set(model, fresh);
    return fresh;
  }

  private async writeAll(): Promise<void> {
    for (const segment of [...this.unwritten]) {
      // A request that comes during the write puts it back.
      this.unwritten.delete(segment);
      try {
        await this.write(segment);
        this.isFailing = false;
      } catch (error) {
        if (!this.isFailing)
          this.warn(
            redactSecrets(`Live counts could not be written, and wait in memory: ${messageOf(error)}`),
          );
        this.isFailing = true;
        this.unwritten.add(segment);
        return this.flushSoon();
      }
    }
  }

  private async write(segment: Segment): Promise<void> {
    const { model, time, id, counts, log } = segment;
    const pathOf = (part: Part): string => segmentPath(model.name, part, dayOf(time), id);
    if (segment.keyed.length > 0) {
      const answers = answersSegment(model, segment.keyed);
      segment.keyed = [answers.rows];
      await writeDocument(this.store, pathOf('answers'), answers);
    }
    if (log.length > 0) await this.store.write(pathOf('log'), log.join(''));
    await writeDocument(this.store, pathOf('counts'), { ...scorerOf(model), ...counts });
  }
}

function keep(segment: Segment, rows: Scoring['rows'], { outputs }: ScoredFrame, column: string): Warning[] {
  const keys = new Float64Array(rows.length);
  let keyless = 0;
  rows.forEach((row, i) => (keyless += Number(Number.isNaN((keys[i] = keyOf(row, column))))));
  if (keyless < rows.length) {
    segment.keyed.push(keyedRows(outputs, keys));
    segment.bytes += BYTES_PER_CHUNK + keys.byteLength + outputs.prediction.byteLength;
  }
  if (keyless === 0) return [];
  const message = `${keyless} row(s) have no "${column}", so no outcome can find them. Send it as text, or as a number of up to 15 digits.`;
  return [{ code: 'no-key', message }];
}

const recorders = new WeakMap<BlobStore, Recorder>();

export function recorderOf(store: BlobStore, { monitorSeconds }: { monitorSeconds: number }): Recorder {
  let recorder = recorders.get(store);
  if (!recorder) recorders.set(store, (recorder = new Recorder(store, 1000 * monitorSeconds)));
  return recorder;
}
