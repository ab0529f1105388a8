import { formatPercent } from '../../shared/arithmetic.js';
import type { InputDescription } from '../../shared/model/signature.js';
import type { ModelDetails, ModelSummary, VersionDetails } from '../../shared/registry/inspect.js';
import { formatThreshold } from '../../shared/report/answer-text.js';
import { formatMetrics, formatNumber, printable } from './format.js';
import { formatTable } from './table.js';

const INDENT = '  ';
const MAX_LISTED = 10;
const MAX_LEVELS_LISTED = 6;

export function formatModelList(models: ModelSummary[]): string {
  if (models.length === 0)
    return 'There are no models yet. Train one with: fanfold train DATA --target COLUMN';
  return formatTable(
    ['model', 'champion', 'versions', 'task', 'target', 'learner', 'test score', 'last trained'],
    models.map((model) => [
      ...[model.name, String(model.champion), String(model.latest), model.task, model.target, model.learner],
      testScore(model),
      formatTime(model.trainedAt),
    ]),
  );
}

export function formatModel(model: ModelDetails | VersionDetails): string {
  const sections = [overview(model), inputs(model), importance(model), lineage(model)];
  if ('versions' in model) sections.push(versions(model), history(model));
  return sections.filter(Boolean).join('\n\n');
}

function answers({ positiveClass, threshold = 0.5, calibrated, coverage }: VersionDetails): string[] {
  const lines = [
    positiveClass !== undefined &&
      `positive    "${positiveClass}", above a probability of ${formatThreshold(threshold)}`,
    calibrated && 'calibrated  yes',
    coverage !== undefined && `interval    lower and upper hold ${formatPercent(coverage)} of rows`,
  ];
  return lines.filter((line) => typeof line === 'string');
}

function overview(model: VersionDetails): string {
  const { validation, test } = model.metrics;
  const params = Object.entries(model.params).map(([name, value]) => `${name}=${value}`);
  const classes = model.task === 'regression' ? '' : ` (${abridged(model.classes, MAX_LISTED).join(', ')})`;
  return section(printable(model.version === null ? model.name : `${model.name}@${model.version}`), [
    `${model.task} model of ${model.target}${classes}`,
    ...answers(model),
    `learner     ${[model.learner, ...params].join(' ')}`,
    `validation  ${model.metric} ${formatNumber(validation.mean)} ± ${formatNumber(validation.std)}`,
    `test        ${formatMetrics(test)}`,
  ]);
}

function inputs(model: VersionDetails): string {
  const rows = model.inputs.map((input) => [input.name, input.type, describeValues(input)]);
  const table = `Inputs\n${formatTable(['column', 'type', 'values in training'], rows, INDENT)}`;
  const derived = model.derive.map(({ name, sql }) => `${name} = ${sql}`);
  // An app of an earlier release sends no joins.
  const { joins = [] } = model;
  const joined = joins.map(({ table: name, on, asOf, columns, carriedRows }) => {
    const keys = [...on, ...(asOf === undefined ? [] : [`the latest before ${asOf}`])].join(', ');
    const kept = carriedRows === null ? 'not in the model' : `${formatNumber(carriedRows)} rows in the model`;
    return `${abridged(columns, MAX_LISTED).join(', ')} from ${name}, by ${keys} (${kept})`;
  });
  return [
    table,
    ...(joined.length > 0 ? [section('Joined columns', joined)] : []),
    ...(derived.length > 0 ? [section('Derived columns', derived)] : []),
  ].join('\n\n');
}

function describeValues({ levels, range, typical }: InputDescription): string {
  if (levels) return abridged(levels, MAX_LEVELS_LISTED).join(', ');
  if (range) return `mostly ${range[0]} to ${range[1]}`;
  return typical === null ? '' : `such as ${typical}`;
}

function importance(model: VersionDetails): string {
  const rows = Object.entries(model.importance)
    .filter(([, share]) => share > 0)
    .sort(([, a], [, b]) => b - a)
    .slice(0, MAX_LISTED)
    .map(([feature, share]) => [feature, `${(100 * share).toFixed(1)}%`]);
  return rows.length === 0 ? '' : `Leading features\n${formatTable(['feature', 'importance'], rows, INDENT)}`;
}

function lineage(model: ModelDetails | VersionDetails): string {
  const { runId, recipe, files, rows, finalFit, software, trainedAt } = model.lineage;
  const sources = files.flatMap(({ location, size, delta, deltaTable: table }) => {
    if (table) return `${table.location} (Delta table, version ${table.version})`;
    return delta ? [] : `${location} (${formatNumber(size)} bytes)`;
  });
  const unlabelled = rows.unlabelled ? `, and ${formatNumber(rows.unlabelled)} more without a label,` : '';
  return section('Lineage', [
    `run ${runId} of the recipe ${recipe.name}, ${formatTime(trainedAt)}, Fanfold ${software}`,
    ...(finalFit ? [`fitted again on all ${formatNumber(finalFit.rows)} rows after the test`] : []),
    `${formatNumber(rows.train)} training rows and ${formatNumber(rows.test)} test rows${unlabelled} from:`,
    ...abridged(sources, MAX_LISTED).map((source) => INDENT + source),
    ...('path' in model ? [`stored at ${model.path}`] : []),
  ]);
}

function versions(model: ModelDetails): string {
  const isShown = ({ version, aliases }: ModelDetails['versions'][number]): boolean =>
    version > model.versions.length - MAX_LISTED || version === model.version || aliases.length > 0;
  const rows = model.versions
    .filter(isShown)
    .map((entry) => [
      ...[String(entry.version), entry.aliases.join(', '), entry.learner, testScore(entry)],
      ...[formatTime(entry.trainedAt), entry.promotion?.reason ?? ''],
    ]);
  const header = ['version', 'aliases', 'learner', 'test score', 'trained', 'decision'];
  return `${heading('Versions', rows.length, model.versions.length)}\n${formatTable(header, rows, INDENT)}`;
}

function history(model: ModelDetails): string {
  const rows = model.history.slice(-MAX_LISTED).map(({ at, alias, action, from, to, by, reason }) => {
    const move = `${action === 'rollback' ? 'back ' : ''}${from === null ? '' : `from ${from} `}to ${to}`;
    return [formatTime(at), alias, move, by, reason ?? ''];
  });
  const table = formatTable(['when', 'alias', 'moved', 'by', 'reason'], rows, INDENT);
  return `${heading('History', rows.length, model.history.length)}\n${table}`;
}

function heading(title: string, shown: number, total: number): string {
  return shown < total ? `${title} (${shown} of ${total}; --json has them all)` : title;
}

function section(title: string, lines: string[]): string {
  return [title, ...lines.map((line) => INDENT + printable(line))].join('\n');
}

function abridged(items: string[], limit: number): string[] {
  return items.length <= limit
    ? items
    : [...items.slice(0, limit - 1), `and ${items.length - limit + 1} more`];
}

function testScore({ metric, metrics }: Pick<ModelSummary, 'metric' | 'metrics'>): string {
  return `${metric} ${formatNumber(metrics.test[metric])}`;
}

function formatTime(iso: string): string {
  return `${iso.slice(0, 16).replace('T', ' ')} UTC`;
}
