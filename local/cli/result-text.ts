import path from 'node:path';
import { answerSentences } from '../../shared/report/answer-text.js';
import { clip } from '../../shared/report/format.js';
import type { ModelResult, RowCounts, SucceededRun } from '../../shared/runs/types.js';
import { formatMetrics, formatNumber, printable, secondsBetween } from './format.js';
import { formatLeaderboard } from './leaderboard-text.js';
import { formatJoin } from './profile-text.js';
import { formatTable, wrap } from './table.js';

const WIDTH_WITHOUT_TERMINAL = 120;

/** Colour only on a terminal that has it. */
function style(code: number, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? `\u001b[${code}m${text}\u001b[0m` : text;
}
const bold = (text: string): string => style(1, text);
const yellow = (text: string): string => style(33, text);

function formatRows(rows: RowCounts): string {
  const left = {
    rejected: rows.rejected,
    'filtered out': rows.filtered,
    'sampled out': rows.sampledOut,
    'without a label': rows.missingLabel,
    'drawn again': rows.repeated,
  };
  const losses = Object.entries(left).flatMap(([reason, count]) =>
    count > 0 ? [`${formatNumber(count)} ${reason}`] : [],
  );
  return [
    `${formatNumber(rows.read)} rows read`,
    ...losses,
    `${formatNumber(rows.train)} to train on`,
    `${formatNumber(rows.test)} to test on`,
  ].join(', ');
}

const MAX_SEGMENTS_LISTED = 12;

function formatSegments({ segments = [], metric, interval }: ModelResult): string[] {
  return [...new Set(segments.map(({ column }) => column))].flatMap((column) => {
    const own = segments.filter((segment) => segment.column === column);
    const rows = own
      .slice(0, MAX_SEGMENTS_LISTED)
      .map(({ value, rows, metrics, intervals, coverage }) => [
        clip(value, 40),
        formatNumber(rows),
        formatNumber(metrics[metric]),
        ...(interval ? [formatNumber(coverage)] : []),
        intervals[metric]?.map(formatNumber).join(' to ') ?? '-',
      ]);
    const header = [
      clip(column, 40),
      'test rows',
      metric,
      ...(interval ? ['coverage'] : []),
      `95% interval of ${metric}`,
    ];
    const more = own.length - rows.length;
    return [formatTable(header, rows, '    '), ...(more > 0 ? [`    and ${more} more, in the report`] : [])];
  });
}

function formatModel(name: string, model: ModelResult): string {
  const { task, target, version, metric, best, baseline, rows, promotion } = model;
  const width = process.stdout.columns || WIDTH_WITHOUT_TERMINAL;
  const scores = [
    ...formatMetrics(best.test).split(/(?<=,) /),
    `(baseline ${formatMetrics({ [metric]: baseline[metric] })})`,
  ];
  const positive =
    model.positiveClass === undefined
      ? ''
      : `, with "${printable(model.positiveClass)}" as the positive class`;
  return [
    `${bold(`${name}@${version}`)}: ${best.learner} predicts ${printable(target)} (${task}${positive})`,
    formatLeaderboard(model, width),
    ...(rows.test > 0 ? [wrap('  Test: ', scores, width)] : []),
    ...answerSentences(model).map((text) => wrap('  ', text.split(' '), width)),
    ...formatSegments(model),
    `  ${printable(promotion.reason)}`,
  ].join('\n');
}

/** Relative, if it is a file under the working directory. */
function shorten(location: string): string {
  const relative = path.isAbsolute(location) ? path.relative(process.cwd(), location) : location;
  return relative.startsWith('..') ? location : relative;
}

/** The leaderboards, the warnings and where everything is. */
export function formatResult(run: SucceededRun): string {
  const { rows, trials, models, warnings, joins = [] } = run;
  const fates = Object.entries({ reused: trials.reused, failed: trials.failed }).flatMap(([fate, count]) =>
    count > 0 ? [`, ${count} ${fate}`] : [],
  );
  const places = [
    ...Object.values(models).map((model) => `Model   ${shorten(model.path)}`),
    `Report  ${shorten(run.report)}`,
    ...(run.rejectedRows ? [`Rejects ${shorten(run.rejectedRows)}`] : []),
  ];
  return [
    `${[`${formatRows(rows)}.`, ...joins.map(formatJoin)].join('\n')}\n${trials.total} trials in ${secondsBetween(run.startedAt, run.finishedAt)}${fates.join('')}.`,
    ...Object.entries(models).map(([name, model]) => formatModel(name, model)),
    warnings.map(({ message }) => `${yellow('warning:')} ${printable(message)}`).join('\n'),
    places.join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}
