import { UserError, type Warning } from '../errors.js';
import { encodeLabel } from '../features/label.js';
import { frameFromRecords } from '../ingest/records.js';
import type { PublishedModel } from '../model/model-file.js';
import { CHAMPION } from '../registry/catalog.js';
import { deriveRows } from '../scoring/derive-rows.js';
import { modelCacheOf } from '../scoring/model-cache.js';
import { writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { columnNamed } from '../table/columns.js';
import { cellText, type Frame } from '../table/frame.js';
import { cellNamed, keyOf } from './keys.js';
import { dayOf, segmentId, segmentPath } from './segments.js';
import { readMonitorSetup } from './setup.js';

/** What came true, row by row. The values are spelled out, since each version has classes of its own. */
export interface OutcomesSegment {
  target: string;
  keys: number[];
  values: string[];
  /** When each arrived, in milliseconds since the epoch. A later one corrects an earlier one. */
  times: number[];
}

export interface OutcomesReceipt {
  name: string;
  /** The rows that had an outcome. */
  accepted: number;
  warnings: Warning[];
}

interface OpenSegment extends OutcomesSegment {
  path: string;
  day: string;
  /** Writes of one segment take turns, so that an older one cannot land last. */
  written: Promise<unknown>;
}

/** Callers who send one outcome at a time share a segment, which is closed at this size. */
const SEGMENT_ROWS = 5000;

const openSegments = new WeakMap<BlobStore, Map<string, OpenSegment>>();

function segmentFor(store: BlobStore, name: string, target: string, now: number): OpenSegment {
  const byName = openSegments.get(store) ?? new Map<string, OpenSegment>();
  openSegments.set(store, byName);
  const [open, day] = [byName.get(name), dayOf(now)];
  if (open?.day === day && open.target === target && open.keys.length < SEGMENT_ROWS) return open;
  const path = segmentPath(name, 'outcomes', day, segmentId(now));
  const fresh = { target, keys: [], values: [], times: [], path, day, written: Promise.resolve() };
  byName.set(name, fresh);
  return fresh;
}

/** A target that the recipe derives may be sent as it is, or as the columns that it is made from. */
async function targetOf(model: PublishedModel, rows: Record<string, unknown>[]): Promise<Frame> {
  const { label, labelSource, read } = model;
  if (labelSource.derive.length > 0 && cellNamed(rows[0], label.column) !== undefined) {
    const isNumber = model.task === 'regression' || label.threshold !== undefined;
    return frameFromRecords(
      rows,
      [{ name: label.column, type: isNumber ? 'number' : label.classType }],
      read,
    );
  }
  const recipeOfTarget = { ...model, joins: [], ...labelSource };
  return deriveRows(recipeOfTarget, frameFromRecords(rows, labelSource.inputs, read));
}

export function noKeyError(name: string): UserError {
  return new UserError(
    'no-monitor-key',
    `The model "${name}" has no key by which outcomes could find their predictions. Add monitor: { key: COLUMN } to its recipe, and train it again.`,
  );
}

/** Stores the outcomes before it returns, and none if a row is at fault. Sending them again is harmless. */
export async function recordOutcomes(
  store: BlobStore,
  name: string,
  rows: Record<string, unknown>[],
  now = Date.now(),
): Promise<OutcomesReceipt> {
  const model = await modelCacheOf(store).get({ name, selector: CHAMPION });
  const { key } = await readMonitorSetup(store, name);
  if (key === undefined) throw noKeyError(name);
  if (rows.length === 0) return { name, accepted: 0, warnings: [] };
  const keys = rows.map((row) => keyOf(row, key));
  const keyless = keys.findIndex(Number.isNaN);
  if (keyless >= 0) {
    throw new UserError(
      'no-key',
      `Row ${keyless + 1} has no "${key}". Send the one that came with its prediction, as text or as a number of up to 15 digits.`,
    );
  }
  const frame = await targetOf(model, rows);
  const { column: target, classes } = model.label;
  const [column, labels] = [columnNamed(frame, target), encodeLabel(model.label, frame)];
  const known = keys.flatMap((hash, row) => {
    const value = cellText(column, row);
    return value === null ? [] : { hash, value, isStrange: Number.isNaN(labels[row]) };
  });

  const segment = segmentFor(store, name, target, now);
  for (const { hash, value } of known) {
    segment.keys.push(hash);
    segment.values.push(value);
    segment.times.push(now);
  }
  const write = (): Promise<boolean> =>
    writeDocument(store, segment.path, {
      target,
      keys: segment.keys,
      values: segment.values,
      times: segment.times,
    });
  await (segment.written = segment.written.then(write, write));

  const strange = known.filter(({ isStrange }) => isStrange);
  const warnings: Warning[] = [];
  if (known.length < rows.length)
    warnings.push({
      code: 'no-outcome',
      message: `${rows.length - known.length} row(s) have an empty "${target}", and were passed over.`,
    });
  if (strange.length > 0 && classes.length > 0) {
    const message = `${strange.length} row(s) are left out of the champion's metrics: their "${target}", such as ${JSON.stringify(strange[0].value.slice(0, 40))}, is none of its classes, such as ${JSON.stringify(classes[0])}.`;
    warnings.push({ code: 'unseen-classes', message });
  }
  return { name, accepted: known.length, warnings };
}
