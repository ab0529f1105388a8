import { formatPercent, sum } from '../../shared/arithmetic.js';
import type {
  MonitorDay,
  MonitorPeriod,
  MonitorReport,
  MonitorVersion,
} from '../../shared/monitor/report.js';
import { clip } from '../../shared/report/format.js';
import { formatNumber, printable } from './format.js';
import { formatTable } from './table.js';

const MAX_LISTED = 5;

function listCounts(counts: Record<string, number>, rows: number): string {
  const largest = Object.entries(counts).sort(([, a], [, b]) => b - a);
  const more = largest.length > MAX_LISTED ? [`and ${largest.length - MAX_LISTED} more`] : [];
  return [
    ...largest.slice(0, MAX_LISTED).map(([name, count]) => `${name} ${formatPercent(count / rows)}`),
    ...more,
  ].join(', ');
}

const namesDrifted = ({ findings }: MonitorPeriod): string =>
  clip(findings.map(({ feature, psi }) => `${feature ?? 'prediction'} ${psi.toFixed(2)}`).join(', '), 50);

function dayTable({ days, versions, key }: MonitorReport): string {
  const metricOf = ({ version, live }: MonitorDay): string => {
    const { metric } = versions.find((one) => one.version === version)!;
    return live ? `${metric} ${formatNumber(live.metrics[metric])}` : '-';
  };
  const rows = days.map((day) => [
    day.day,
    ...[
      day.version,
      day.rows,
      sum(Object.values(day.missing)),
      sum(Object.values(day.unseen)),
      day.prediction.mean,
    ].map(formatNumber),
    ...(key === null ? [] : [formatNumber(day.live?.rows ?? 0), metricOf(day)]),
    namesDrifted(day) || '-',
  ]);
  const live = key === null ? [] : ['outcomes', 'live'];
  return formatTable(['day', 'version', 'rows', 'empty', 'unseen', 'mean', ...live, 'drifted (PSI)'], rows);
}

function describeVersion(period: MonitorVersion, { champion, days }: MonitorReport): string {
  const { version, rows, requests, batches, metric, live, test, missing, unseen, prediction } = period;
  const tested = `${formatNumber(test.metrics[metric])} on its test rows`;
  const coverage =
    live?.coverage == null ? '' : ` ${formatPercent(live.coverage)} of them lay inside their interval.`;
  const drifted = days.findLast((day) => day.version === version && day.findings.length > 0);
  const lines = [
    live
      ? `${metric} ${formatNumber(live.metrics[metric])} on ${formatNumber(live.rows)} outcomes, against ${tested}.${coverage}`
      : `${metric} ${tested}; no outcomes yet.`,
    prediction.mean !== null &&
      test.meanPrediction !== null &&
      `Mean prediction ${formatNumber(prediction.mean)}, against ${formatNumber(test.meanPrediction)} on its test rows.`,
    Object.keys(missing).length > 0 && `Empty: ${listCounts(missing, rows)}.`,
    Object.keys(unseen).length > 0 && `Unseen categories: ${listCounts(unseen, rows)}.`,
    ...(drifted?.findings.slice(0, MAX_LISTED).map(({ message }) => `${drifted.day}: ${message}`) ?? []),
  ];
  const heading = `Version ${version}${version === champion ? ' (champion)' : ''}: ${formatNumber(rows)} rows, in ${formatNumber(requests)} request(s) and ${formatNumber(batches)} batch(es)`;
  return [heading, ...lines.filter((line) => line !== false).map((line) => `  ${printable(line)}`)].join(
    '\n',
  );
}

export function formatMonitor(report: MonitorReport): string {
  const { name, from, to, key, days, versions, warnings } = report;
  const notes = warnings.map(({ message }) => `warning: ${printable(message)}`);
  if (days.length === 0) {
    const nothing = `${name} scored nothing from ${from} to ${to}. Only the requests and batches of a deployed app or of "fanfold serve" count.`;
    return [nothing, ...notes].join('\n');
  }
  if (key === null)
    notes.push('For a live metric, add monitor: { key: COLUMN } to the recipe and send outcomes.');
  const described = versions.map((version) => describeVersion(version, report));
  return [`${name}, from ${from} to ${to} (UTC)`, dayTable(report), ...described, ...notes].join('\n\n');
}
