import { lowerIsBetter, type MetricName } from '../../metrics/types.js';
import type { ModelFile } from '../../model/model-file.js';
import type { ModelResult } from '../../runs/types.js';
import { clip, countOf, formatScore, formatShare, METRIC_LABELS, NO_VALUE } from '../format.js';
import { headlineMetrics } from '../headline.js';
import { html, type Content, type Html } from '../html.js';
import { table, tiles } from '../layout.js';
import type { ModelDiagnostics } from '../types.js';

/** All that is known of one model. */
export interface ReportedModel {
  model: ModelFile;
  result: ModelResult;
  diagnostics: ModelDiagnostics;
}

const LEARNER_PHRASES = new Map([
  ['logistic', 'Logistic regression'],
  ['linear', 'Linear regression'],
  ['linear-sgd', 'Linear regression by gradient descent'],
  ['random-forest', 'A random forest'],
  ['gbt', 'A gradient-boosted tree model'],
  ['newton-boost', 'A Newton-boosted tree model'],
  ['blend', 'A blend of the leading models'],
  ['baseline', 'The baseline'],
]);

export function intervalText({ intervals }: ModelDiagnostics, metric: MetricName): string | undefined {
  return intervals[metric]?.map((end) => formatScore(metric, end)).join(' to ');
}

function comparison({ result, diagnostics }: ReportedModel): string {
  const { metric, task } = result;
  const [score, baseline] = [result.best.test[metric], result.baseline[metric]];
  if (typeof score !== 'number' || typeof baseline !== 'number') return '';
  const guess = task === 'regression' ? 'always guessing the mean' : 'guessing from class shares alone';
  const against = `the ${formatScore(metric, baseline)} of ${guess}`;
  if (lowerIsBetter(metric) ? score >= baseline : score <= baseline) return `, no better than ${against}`;
  const [low, high] = diagnostics.intervals[metric] ?? [score, score];
  if (low <= baseline && baseline <= high) return `, which could be luck: it is close to ${against}`;
  return lowerIsBetter(metric)
    ? `, ${formatShare(1 - score / baseline)} below ${against}`
    : `, against ${against}`;
}

function inPlainWords({ task, best: { test } }: ModelResult): string {
  if (task !== 'regression') {
    return typeof test.accuracy === 'number' ? `It is right on ${formatShare(test.accuracy)} of them.` : '';
  }
  return typeof test.mae === 'number'
    ? `Its predictions are off by ${formatScore('mae', test.mae)} on average.`
    : '';
}

function verdict(reported: ReportedModel): Html {
  const { best, metric, rows, target, leaderboard } = reported.result;
  const learner = LEARNER_PHRASES.get(best.learner) ?? best.learner;
  const rivals = leaderboard.filter(
    (entry) => entry.learner !== 'baseline' && entry.status !== 'skipped',
  ).length;
  const won = html`<strong>${learner}</strong>
    ${rivals > 1 ? `is the best of ${rivals} candidates at predicting` : 'was chosen to predict'}
    <strong>${clip(target)}</strong>.`;
  const scored = (value?: number | null): Html =>
    html`<strong>${METRIC_LABELS[metric]} of ${formatScore(metric, value)}</strong>`;
  if (typeof best.test[metric] !== 'number') {
    const why =
      rows.test === 0
        ? 'No rows were held out to test it'
        : `The ${countOf(rows.test, 'test row')} cannot give that score`;
    return html`${won} In validation it reached ${scored(best.validation.mean)}. ${why}, so expect a little
    less on new rows.`;
  }
  return html`${won} On ${countOf(rows.test, 'row')} it had never seen, it reaches
  ${scored(best.test[metric])}${comparison(reported)}. ${inPlainWords(reported.result)}`;
}

function promotionBadge({ promotion }: ModelResult): Html {
  return promotion.promoted
    ? html`<span class="badge good">Promoted</span>`
    : html`<span class="badge">Not promoted</span>`;
}

/** The answer for one model: in words, in figures, and what became of it. */
export function modelSummary(reported: ReportedModel): Html {
  const { model, result, diagnostics } = reported;
  const headline = headlineMetrics(result).map((metric) => {
    const interval = intervalText(diagnostics, metric);
    return {
      label: METRIC_LABELS[metric],
      value: formatScore(metric, result.best.test[metric]),
      detail: html`${interval && html`<span>95% interval ${interval}</span>`}<span
          >baseline ${formatScore(metric, result.baseline[metric])}</span
        >`,
    };
  });
  return html`<p class="verdict">${verdict(reported)}</p>
    <p>
      ${promotionBadge(result)} Saved as <code>${model.name}@${result.version}</code>.
      ${result.promotion.reason}
    </p>
    ${headline.length > 0 && tiles(headline)}`;
}

export function modelsSummary(models: ReportedModel[]): Content {
  const promoted = models.filter(({ result }) => result.promotion.promoted).length;
  const outcome =
    promoted === models.length
      ? 'all were'
      : promoted === 0
        ? 'none was'
        : `${promoted} ${promoted === 1 ? 'was' : 'were'}`;
  const tested = models.some(({ result }) => result.rows.test > 0);
  return html`<p class="verdict">
      This run trained <strong>${models.length} models</strong>, and ${outcome} promoted.
      ${tested ? 'Each winner was scored on rows it had never seen, beside a baseline that uses no features.' : 'No rows were held out, so the scores are from validation.'}
    </p>
    ${table(models, [
      {
        heading: 'Model',
        kind: 'name',
        cell: ({ model }, index) => html`<a href="#model-${index}">${model.name}</a>`,
      },
      { heading: 'Predicts', cell: ({ result }) => clip(result.target, 40) },
      { heading: 'Winner', cell: ({ result }) => result.best.learner },
      { heading: 'Metric', cell: ({ result }) => METRIC_LABELS[result.metric] },
      {
        heading: 'Score',
        kind: 'number',
        cell: ({ result: { best, metric } }) =>
          html`<b>${formatScore(metric, tested ? best.test[metric] : best.validation.mean)}</b>`,
      },
      {
        heading: '95% interval',
        kind: 'number',
        cell: ({ result, diagnostics }) => intervalText(diagnostics, result.metric) ?? NO_VALUE,
      },
      {
        heading: 'Baseline',
        kind: 'number',
        cell: ({ result }) => formatScore(result.metric, result.baseline[result.metric]),
      },
      {
        heading: 'Version',
        cell: ({ result }) => html`<span class="pair">${result.version} ${promotionBadge(result)}</span>`,
      },
    ])}`;
}
