import { lowerIsBetter, type MetricName } from '../../metrics/types.js';
import type { ModelFile } from '../../model/model-file.js';
import type { ModelResult } from '../../runs/types.js';
import { answerSentences } from '../answer-text.js';
import { clip, countOf, formatScore, formatShare, METRIC_LABELS, NO_VALUE } from '../format.js';
import { headlineMetrics } from '../headline.js';
import { html, type Content, type Html } from '../html.js';
import { table, tiles } from '../layout.js';
import { positiveCase } from '../targets.js';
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
  ['extra-trees', 'A forest of extra trees'],
  ['neural-net', 'A neural network'],
  ['gbt', 'A gradient-boosted tree model'],
  ['newton-boost', 'A Newton-boosted tree model'],
  ['blend', 'A blend of the leading models'],
  ['baseline', 'The baseline'],
]);

export function intervalText({ intervals }: ModelDiagnostics, metric: MetricName): string | undefined {
  return intervals[metric]?.map((end) => formatScore(metric, end)).join(' to ');
}

function comparison({ result, diagnostics }: ReportedModel): string {
  const { metric } = result;
  const [score, baseline] = [result.best.test[metric], result.baseline[metric]];
  if (typeof score !== 'number' || typeof baseline !== 'number') return '';
  const rival = `the ${formatScore(metric, baseline)} of a baseline that ignores the features`;
  if (lowerIsBetter(metric) ? score >= baseline : score <= baseline) return `, no better than ${rival}`;
  const [low, high] = diagnostics.intervals[metric] ?? [score, score];
  if (low <= baseline && baseline <= high) return `, which could be luck: it is close to ${rival}`;
  return lowerIsBetter(metric)
    ? `, ${formatShare(1 - score / baseline)} below ${rival}`
    : `, against ${rival}`;
}

function inPlainWords({ best: { test }, baseline, decision }: ModelResult): string {
  // A threshold gives up accuracy on purpose, and has a sentence of its own.
  if (decision) return '';
  if (typeof test.mae === 'number')
    return `Its predictions are off by ${formatScore('mae', test.mae)} on average.`;
  return `It is right on ${formatShare(test.accuracy)} of them, and the baseline on ${formatShare(baseline.accuracy)}.`;
}

function winnerSentence({ best, target, leaderboard }: ModelResult): Html {
  const learner = LEARNER_PHRASES.get(best.learner) ?? best.learner;
  const rivals = leaderboard.filter((entry) => entry.learner !== 'baseline' && entry.status !== 'skipped');
  const verb =
    rivals.length > 1 ? `is the best of ${rivals.length} candidates at predicting` : 'was chosen to predict';
  return html`<strong>${learner}</strong> ${verb} <strong>${clip(target)}</strong>.`;
}

function scoreSentences(reported: ReportedModel): Html {
  const { best, metric, rows } = reported.result;
  const name = METRIC_LABELS[metric].replace(/^(?!Poisson|Tweedie|Huber)[A-Z](?=[a-z])/, (capital) =>
    capital.toLowerCase(),
  );
  const score = html`<strong
    >${name} is ${formatScore(metric, best.test[metric] ?? best.validation.mean)}</strong
  >`;
  if (typeof best.test[metric] === 'number') {
    const unseen = `On ${countOf(rows.test, 'row')} it had never seen`;
    return html`${unseen}, its ${score}${comparison(reported)}. ${inPlainWords(reported.result)}`;
  }
  const why =
    rows.test === 0
      ? 'No rows were held out to test it'
      : `The ${countOf(rows.test, 'test row')} cannot give that score`;
  return html`In validation its ${score}. ${why}, so expect it to do a little worse on new rows.`;
}

function promotionBadge({ promotion }: ModelResult): Html {
  if (promotion.held) return html`<span class="badge bad">Held</span>`;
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
      detail: [
        interval && `95% interval ${interval.replaceAll(' ', '\u00a0')}`,
        `baseline ${formatScore(metric, result.baseline[metric])}`,
      ].map((line) => html`<span>${line}</span>`),
    };
  });
  const positive =
    result.task === 'binary' ? [`The positive class is where ${positiveCase(model.label)}.`] : [];
  const answers = [...positive, ...answerSentences(result), ...weightSentences(model)];
  return html`<p class="verdict">${winnerSentence(result)} ${scoreSentences(reported)}</p>
    ${answers.length > 0 && html`<p>${answers.join(' ')}</p>`}
    <p>
      ${promotionBadge(result)} Saved as <code>${model.name}@${result.version}</code>.
      ${result.promotion.reason}
    </p>
    ${headline.length > 0 && tiles(headline)}`;
}

export function modelsSummary(models: ReportedModel[]): Content {
  const promoted = models.filter(({ result }) => result.promotion.promoted).length;
  const outcome = `${promoted === models.length ? 'all' : promoted || 'none'} ${promoted > 1 ? 'were' : 'was'}`;
  const tested = models.some(({ result }) => result.rows.test > 0);
  const method = tested
    ? 'Each was scored on rows it had never seen, beside a baseline that ignores the features.'
    : 'No rows were held out, so the scores are from validation.';
  return html`<p class="verdict">
      This run trained <strong>${models.length} models</strong>, of which ${outcome} promoted. ${method}
    </p>
    ${table(models, [
      {
        heading: 'Model',
        kind: 'name',
        cell: ({ model }, index) => html`<a href="#model-${index}">${model.name}</a>`,
      },
      { heading: 'Predicts', optional: true, cell: ({ result }) => clip(result.target, 40) },
      { heading: 'Winner', optional: true, cell: ({ result }) => result.best.learner },
      { heading: 'Metric', cell: ({ result }) => METRIC_LABELS[result.metric] },
      {
        heading: 'Score',
        kind: 'number',
        cell: ({ result: { best, metric } }) =>
          html`<b>${formatScore(metric, tested ? best.test[metric] : best.validation.mean)}</b>`,
      },
      {
        heading: '95% interval',
        optional: true,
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
        optional: true,
        cell: ({ result }) => html`<span class="pair">${result.version} ${promotionBadge(result)}</span>`,
      },
    ])}`;
}

/** Of a weighted model, "a tenth of the rows" is a tenth of their weight. */
export function weightSentences({ name, lineage }: ReportedModel['model']): string[] {
  const weight = lineage.recipe.models.find((model) => model.name === name)?.weight;
  return weight === undefined
    ? []
    : [
        `Scores, shares and the confusion matrix are weighted: each row counts as much as its ${clip(weight)}.`,
      ];
}
