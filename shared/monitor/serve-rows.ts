import type { ScoredFrame } from '../model/score-frame.js';
import type { ModelReference } from '../registry/reference.js';
import { modelCacheOf } from '../scoring/model-cache.js';
import { scoreRecords, type PredictOptions, type ScoredRecords } from '../scoring/score-records.js';
import type { Settings } from '../settings.js';
import type { BlobStore } from '../storage/store.js';
import { recorderOf } from './recorder.js';

/** Scores the rows of one request to the app, and adds them to the live counts. */
export async function serveRows(
  { store, settings }: { store: BlobStore; settings: Settings },
  reference: ModelReference,
  rows: Record<string, unknown>[],
  { tables, ...options }: PredictOptions & { tables?: Record<string, object[]> },
): Promise<ScoredRecords & { name: string; version: number }> {
  const model = await modelCacheOf(store).get(reference);
  const { name, version } = model;
  const joined = tables
    ? await (await import('../scoring/fresh-tables.js')).withTables(model, tables)
    : model;
  let scored: ScoredFrame | undefined;
  const reply = {
    name,
    version,
    ...(await scoreRecords(joined, rows, options, (frame) => (scored = frame))),
  };
  if (!scored || settings.monitorSeconds === 0) return reply;

  const recorder = recorderOf(store, settings);
  const setup = await recorder.setupOf(name);
  const warnings = recorder.record({ model, setup, rows, scored, reply });
  return warnings.length === 0 ? reply : { ...reply, warnings: [...(reply.warnings ?? []), ...warnings] };
}
