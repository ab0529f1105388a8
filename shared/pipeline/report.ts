import { renderRunReport } from '../report/run-report.js';
import type { RunReportInput } from '../report/types.js';
import { runPaths } from '../runs/paths.js';
import { readActivities } from '../runs/progress.js';
import type { SucceededRun } from '../runs/types.js';
import { load } from './artifacts.js';
import type { RunContext } from './batch.js';
import { mergedOf } from './merge.js';
import { sourceOf } from './source.js';

/** Writes the run's report. Returns the result, with any warnings that the report adds. */
export async function writeReport(
  run: RunContext,
  result: SucceededRun,
  models: RunReportInput['models'],
): Promise<SucceededRun> {
  const [{ recipe }, { overview }, activities] = await Promise.all([
    load(run, sourceOf(run)),
    load(run, mergedOf(run)),
    readActivities(run.store, run.runId),
  ]);
  const html = await renderRunReport({ run: result, recipe, data: overview, models, activities, charts: [] });
  await run.store.write(runPaths(run.runId).report, html);
  return result;
}
