import { clip } from '../../shared/report/format.js';
import type { RunPage, RunSummary } from '../../shared/runs/listing.js';
import type { RunState } from '../../shared/runs/types.js';
import { formatNumber, printable, secondsBetween } from './format.js';
import { formatResult } from './result-text.js';
import { formatTable } from './table.js';

const MAX_OUTCOME_LENGTH = 80;

function outcomeOf({ status, error, models = {} }: RunSummary): string {
  const scores = Object.entries(models).map(
    ([name, { version, metric, score }]) => `${name}@${version} ${metric} ${formatNumber(score)}`,
  );
  return clip(status === 'failed' && error ? error.message : scores.join(', '), MAX_OUTCOME_LENGTH);
}

export function formatRunPage({ runs, next }: RunPage, isFiltered: boolean): string {
  const rows = runs.map((run) => [
    run.runId,
    run.recipe,
    run.trigger,
    run.status,
    run.finishedAt === undefined ? '' : secondsBetween(run.startedAt, run.finishedAt),
    outcomeOf(run),
  ]);
  const none = isFiltered ? 'No runs match.' : 'No runs were found. "fanfold train" starts one.';
  const table =
    rows.length > 0 ? formatTable(['run', 'recipe', 'trigger', 'status', 'took', 'outcome'], rows) : none;
  return next === null ? table : `${table}\n\nFor older runs, add --cursor ${next}`;
}

export function formatRun(run: RunState): string {
  const heading = `Run ${run.runId} of ${run.recipe}, started ${run.startedAt} by ${run.trigger}: ${run.status}`;
  if (run.status === 'running') {
    const { stage, done, total } = run.progress;
    return `${heading}\n${stage}: ${done} of ${total}`;
  }
  return run.status === 'succeeded'
    ? `${heading}\n\n${formatResult(run)}`
    : `${heading}\n${printable(run.error.message)}`;
}
