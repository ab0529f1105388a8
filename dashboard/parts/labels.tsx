import type { JSX } from 'preact';
import type { MetricName } from '../../shared/metrics/types.js';
import type { PromotionDecision } from '../../shared/registry/promotion.js';
import { formatDuration, formatScore, METRIC_LABELS } from '../../shared/report/format.js';
import type { RunStatus, RunTrigger } from '../../shared/runs/types.js';

const STATUSES: Record<RunStatus, { text: string; tone: string }> = {
  running: { text: 'Running', tone: 'busy' },
  succeeded: { text: 'Succeeded', tone: 'good' },
  failed: { text: 'Failed', tone: 'bad' },
  cancelled: { text: 'Cancelled', tone: '' },
};

export const TRIGGERS: Record<RunTrigger, string> = {
  cli: 'from the command line',
  http: 'on request',
  upload: 'by an upload',
  schedule: 'on schedule',
};

export function Status({ status }: { status: RunStatus }): JSX.Element {
  return <span class={`badge ${STATUSES[status].tone}`}>{STATUSES[status].text}</span>;
}

export function Promotion({
  decision: { promoted, held, despite },
}: {
  decision: PromotionDecision;
}): JSX.Element {
  const tone = (held ?? despite) ? 'bad' : promoted ? 'good' : '';
  return <span class={`badge ${tone}`}>{promoted ? 'Promoted' : held ? 'Held' : 'Not promoted'}</span>;
}

export interface Tile {
  label: string;
  value: string;
  detail?: string;
}

export function Tiles({ tiles }: { tiles: Tile[] }): JSX.Element | null {
  if (tiles.length === 0) return null;
  return (
    <dl class="tiles">
      {tiles.map(({ label, value, detail }) => (
        <div>
          <dt>{label}</dt>
          <dd>
            {value}
            <small>{detail}</small>
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function Score({ metric, value }: { metric: MetricName; value?: number | null }): JSX.Element {
  return (
    <span class="score">
      <small>{METRIC_LABELS[metric]}</small> {formatScore(metric, value)}
    </span>
  );
}

/** In the reader's own time zone. */
export function formatTime(time: string): string {
  const date = new Date(time);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : 'numeric';
  return date.toLocaleString(undefined, {
    year,
    month: 'short',
    day: 'numeric',
    hour: 'numeric',
    minute: '2-digit',
  });
}

export function When({ time }: { time: string }): JSX.Element {
  return <time dateTime={time}>{formatTime(time)}</time>;
}

/** So far, for a run that has not finished. */
export function durationOf({ startedAt, finishedAt }: { startedAt: string; finishedAt?: string }): string {
  const end = finishedAt ? Date.parse(finishedAt) : Date.now();
  return formatDuration(Math.max(0, end - Date.parse(startedAt)) / 1000).replaceAll(' ', '\u00a0');
}
