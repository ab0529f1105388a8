import { openTable } from '../../shared/ingest/index.js';
import { recordsOf } from '../../shared/ingest/records.js';
import type { ModelFile } from '../../shared/model/model-file.js';
import { planScoring, scoringReadOptions, type ScoringRequest } from '../../shared/scoring/plan.js';
import { scoreTable } from '../../shared/scoring/score-table.js';
import { Summarizer } from '../../shared/scoring/summary.js';
import { contextAt } from '../support/tables.js';

/** Scores all that is in a folder. */
export async function scoreFolder(
  model: ModelFile,
  folder: string,
  {
    read = {},
    partitionBytes = 2 ** 25,
    ...request
  }: Partial<ScoringRequest> & { read?: object; partitionBytes?: number } = {},
) {
  const context = contextAt(folder, { partitionBytes });
  const open = () => openTable(['.'], scoringReadOptions(model, read), context);
  const plan = await planScoring(model, open, { keep: [], format: 'json', ...request });
  const summarizer = new Summarizer(model, plan);
  const frames = [];
  for await (const part of scoreTable(model, plan, context, 1)) {
    summarizer.add(part);
    frames.push(part.frame);
  }
  const summary = summarizer.result();
  return {
    plan,
    frames,
    summary,
    records: frames.flatMap(recordsOf),
    codes: summary.warnings.map(({ code }) => code),
  };
}
