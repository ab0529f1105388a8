import type { RunPage, RunSummary } from '../../shared/runs/listing.js';
import type { RunState } from '../../shared/runs/types.js';
import { formatResult } from './result-text.js';
import { formatNumber, formatTable, printable } from './table.js';

const MAX_OUTCOME_LENGTH = 80;

function secondsTaken({ startedAt, finishedAt }: RunSummary): string {
  if (finishedAt === undefined) return '';
  return `${((Date.parse(finishedAt) - Date.parse(startedAt)) / 1000).toFixed(1)} s`;
}

function outcomeOf({ status, error, models = {} }: RunSummary): string {
  const scores = Object.entries(models).map(
    ([name, { version, metric, score }]) => `${name}@${version} ${metric} ${formatNumber(score)}`,
  );
  const text = status === 'failed' && error ? error.message : scores.join(', ');
  return text.length > MAX_OUTCOME_LENGTH ? `${text.slice(0, MAX_OUTCOME_LENGTH - 3)}...` : text;
}

export function formatRunPage({ runs, next }: RunPage): string {
  const rows = runs.map((run) => [
    run.runId,
    run.recipe,
    run.trigger,
    run.status,
    secondsTaken(run),
    outcomeOf(run),
  ]);
  const table =
    rows.length > 0
      ? formatTable(['run', 'recipe', 'trigger', 'status', 'took', 'outcome'], rows)
      : 'No runs were found. "fanfold train" starts one.';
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
