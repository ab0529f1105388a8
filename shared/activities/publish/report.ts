import { messageOf, type Warning } from '../../errors.js';
import { chartProblem } from '../../report/chart-shapes.js';
import { renderFailedReport, renderRunReport } from '../../report/run-report.js';
import type { OwnChart, RunReportInput } from '../../report/types.js';
import { runPaths } from '../../runs/paths.js';
import { readActivities } from '../../runs/progress.js';
import type { SucceededRun } from '../../runs/types.js';
import { load } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { mergedOf } from '../artifacts/datasets.js';
import { sourceOf } from '../artifacts/input.js';
import { loadCharts } from './charts.js';

function chartWarnings(charts: OwnChart[]): Warning[] {
  return charts.flatMap((chart) => {
    const problem = chartProblem(chart);
    const message = `The chart "${chart.spec.title}" could not be drawn. ${problem}`;
    return problem === null ? [] : [{ code: 'chart-failed', message }];
  });
}

/** Writes the run's report. Returns the result, with any warnings that the report adds. */
export async function writeReport(
  run: RunContext,
  result: SucceededRun,
  models: RunReportInput['models'],
): Promise<SucceededRun> {
  const [{ recipe }, { overview }, activities, charts] = await Promise.all([
    load(run, sourceOf(run)),
    load(run, mergedOf(run)),
    readActivities(run.store, run.runId),
    loadCharts(run),
  ]);
  const reported = { ...result, warnings: [...result.warnings, ...chartWarnings(charts)] };
  let page: string;
  try {
    page = await renderRunReport({ run: reported, recipe, data: overview, models, activities, charts });
  } catch (error) {
    // The models are published by now, so the run has succeeded whatever becomes of its report.
    const message = `The report could not be drawn (${messageOf(error)}). The models are saved and can be used.`;
    reported.warnings.push({ code: 'report-failed', message });
    page = await renderFailedReport(reported);
  }
  await run.store.write(runPaths(run.runId).report, page);
  return reported;
}
