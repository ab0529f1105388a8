import type { Warning } from '../../errors.js';
import type { ModelFile } from '../../model/model-file.js';
import { finishRun, readRunRequest } from '../../runs/lifecycle.js';
import { runPaths } from '../../runs/paths.js';
import { readTurns } from '../../runs/progress.js';
import type { RunStatus, SucceededRun } from '../../runs/types.js';
import { load, tryLoad } from '../../runtime/artifacts.js';
import type { ActivityContext } from '../../runtime/context.js';
import { mergedOf } from '../artifacts/datasets.js';
import { sourceOf } from '../artifacts/input.js';
import { joinResults } from '../artifacts/joins.js';
import { partitionsOf, splitWarningsOf } from '../artifacts/partitions.js';
import { winnersOf } from '../artifacts/winners.js';
import { modelResultOf } from './model-result.js';
import { writeReport } from './report.js';

/** With several models, a warning says which of them it is about, and is given once. */
function mergeWarnings(models: { model: ModelFile; warnings: Warning[] }[]): Warning[] {
  const byMessage = new Map<string, { code: string; names: string[] }>();
  for (const { model, warnings } of models) {
    for (const { code, message } of warnings)
      byMessage.set(message, { code, names: [...(byMessage.get(message)?.names ?? []), model.name] });
  }
  return [...byMessage].map(([message, { code, names }]) => ({
    code,
    message: names.length === models.length ? message : `${names.join(', ')}: ${message}`,
  }));
}

/** Writes the report and the result of a run whose models are published. */
export async function completeRun(
  { runId }: { runId: string },
  context: ActivityContext,
): Promise<{ status: RunStatus }> {
  const run = { ...context, runId };
  const { store } = run;
  const { recipe, trigger, startedAt } = await readRunRequest(store, runId);
  const published = [];
  for (const index of recipe.models.keys()) published.push(await modelResultOf(run, index));

  const { counts } = await load(run, mergedOf(run));
  const firstCleaning = (await readTurns(store, runId)).find(({ stage }) => stage === 'clean');
  const rejectedRows = counts.rejected > 0 ? store.locate(runPaths(runId).rejected) : undefined;
  const rejections = rejectedRows
    ? [
        {
          code: 'rows-rejected',
          message: `${counts.rejected} row(s) could not be read. The run's rejected.csv gives their lines and reasons.`,
        },
      ]
    : [];
  const { joins, warnings: ofJoins } = await joinResults(
    run,
    published.map(({ model }) => model),
  );
  const result: SucceededRun = {
    runId,
    status: 'succeeded',
    recipe: recipe.name,
    trigger,
    startedAt,
    finishedAt: new Date().toISOString(),
    rows: counts,
    joins,
    partitions: { total: (await load(run, partitionsOf(run))).length, reused: firstCleaning?.reused ?? 0 },
    trials: (await load(run, winnersOf(run))).trials,
    models: Object.fromEntries(published.map(({ model, result }) => [model.name, result])),
    warnings: [
      ...(await load(run, sourceOf(run))).warnings,
      ...ofJoins,
      ...rejections,
      ...((await tryLoad(run, splitWarningsOf(run))) ?? []),
      ...mergeWarnings(published),
    ],
    report: store.locate(runPaths(runId).report),
    rejectedRows,
  };
  const models = published.map(({ model, evaluation }) => ({ model, diagnostics: evaluation.diagnostics }));
  const { status } = await finishRun(store, await writeReport(run, result, models));
  return { status };
}
