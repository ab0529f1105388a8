import { subjectsOf, sumBySubject } from '../../features/origins.js';
import { transformerOf } from '../../features/transformers/index.js';
import { fittedKind } from '../../learners/fitted.js';
import type { ModelFile } from '../../model/model-file.js';
import type { ModelResult } from '../../runs/types.js';
import { DAY_MILLISECONDS } from '../../units.js';
import { heightAxis, linearAxis, timeAxis } from '../charts/axis.js';
import { legend, percent, plot, type Mark } from '../charts/plot.js';
import { barChart, rowChart } from '../charts/rows.js';
import { clip, countOf, formatAmong, formatNumber, formatShare, METRIC_LABELS } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, folded, note, table } from '../layout.js';
import type { Dependence } from '../types.js';
import type { ReportedModel } from './summary.js';
import { tellingWordsPart } from './telling-words.js';
import { positiveCase } from '../targets.js';

const MAX_BARS = 12;
const MAX_TERMS = 100;
const MAX_COEFFICIENT_SETS = 10;

const topOf = (count: number): string =>
  count > MAX_BARS ? ` The top ${MAX_BARS} of ${count} features.` : '';

function importanceFigure({ model, diagnostics }: ReportedModel): Html {
  const subjects = subjectsOf(model.features);
  const bars = sumBySubject(subjects, diagnostics.importance)
    .map((value, i) => ({ label: subjects[i].name, value, text: formatShare(value) }))
    .sort((a, b) => b.value - a.value);
  const meaning = fittedKind.importanceMeaning(model.fitted);
  return figure('What the model relies on', barChart(bars.slice(0, MAX_BARS)), meaning + topOf(bars.length));
}

function permutationFigure({ model, diagnostics: { permutation } }: ReportedModel): Content {
  if (!permutation) return null;
  const subjects = subjectsOf(model.features);
  const largest = Math.max(...permutation.losses.map(({ loss }) => Math.abs(loss)));
  const bars = permutation.losses.slice(0, MAX_BARS).map(({ feature, loss }) => ({
    label: subjects.find(({ features }) => features[0] === feature)?.name ?? model.features[feature].name,
    value: loss,
    text: formatAmong(loss, largest),
  }));
  const tried =
    permutation.losses.length < subjects.length
      ? ` The ${permutation.losses.length} it relies on most were tried.`
      : '';
  return figure(
    'Permutation importance',
    barChart(bars),
    `How much worse ${METRIC_LABELS[model.metric]} gets when a feature is shuffled, on ${countOf(permutation.rows, 'test row')}.${tried}`,
  );
}

function driftFigure({ drift = {} }: ModelResult, threshold: number): Content {
  const bars = Object.entries(drift)
    .map(([label, value]) => ({ label, value, text: value.toFixed(3) }))
    .sort((a, b) => b.value - a.value);
  const meaning = `Population stability index against the champion's training rows. Past ${threshold}, a feature has drifted.`;
  return (
    bars.length > 0 &&
    figure('Drift', barChart(bars.slice(0, MAX_BARS), threshold), meaning + topOf(bars.length))
  );
}

/** @param range Of the predictions in all such figures: on one scale, their slopes can be compared. */
function dependenceFigure(
  { feature: index, grid, curves }: Dependence,
  model: ModelFile,
  range: number[],
): Html {
  const feature = model.features[index];
  const isProbability = model.task !== 'regression';
  const label = isProbability ? 'Probability' : `Predicted ${model.label.column}`;
  const names = curves.map(({ output }, series) => ({
    series,
    name: model.task === 'multiclass' ? model.label.classes[output] : undefined,
  }));

  if (feature.kind === 'categorical') {
    const axis = linearAxis(label, range, { percent: isProbability, short: true });
    const order = [...grid.keys()].sort((a, b) => curves[0].values[b] - curves[0].values[a]);
    const rows = order.map((i) => ({
      label: feature.levels[grid[i]],
      marks: html`<line x2="100%" y1="10" y2="10" />${curves.map(
          ({ values }, series) =>
            html`<circle class="s${series}" cx="${percent(axis.position(values[i]))}" cy="10" r="4" />`,
        )}`,
      text:
        curves.length > 1
          ? ''
          : isProbability
            ? formatShare(curves[0].values[i])
            : formatNumber(curves[0].values[i], 3),
    }));
    const cut =
      grid.length < feature.levels.length
        ? `The ${grid.length} commonest of ${feature.levels.length} values.`
        : '';
    return figure(feature.name, [rowChart(rows, axis), legend(names)], cut);
  }
  const isTime = transformerOf(feature).axis(feature) === 'days';
  const xs = isTime ? grid.map((days) => days * DAY_MILLISECONDS) : grid;
  const marks = curves.flatMap(({ values }, series): Mark[] => {
    const points = values.map((value, i): [number, number] => [xs[i], value]);
    return [
      { shape: 'line', points, ...names[series] },
      { shape: 'dots', points, series, size: 4 },
    ];
  });
  const x = isTime
    ? timeAxis(feature.name, xs)
    : linearAxis(feature.name, xs, { whole: xs.every(Number.isInteger) });
  return figure(feature.name, plot(x, heightAxis(label, range, { percent: isProbability }), marks));
}

function dependenceSubject({ task, label }: ModelFile): string {
  if (task === 'regression') return 'The mean prediction';
  return `The mean probability ${task === 'binary' ? `that ${positiveCase(label)}` : 'of the classes that move most'}`;
}

function dependencePart({ model, diagnostics: { dependence } }: ReportedModel): Content {
  if (!dependence || dependence.features.length === 0) return null;
  const range = dependence.features.flatMap(({ curves }) => curves.flatMap(({ values }) => values));
  return html`<h4>Partial dependence</h4>
    ${note(`${dependenceSubject(model)}, when one feature is set to each value in ${countOf(dependence.rows, 'test row')}. It shows what the model does, not what causes what.`)}
    ${figures(dependence.features.map((feature) => dependenceFigure(feature, model, range)))}`;
}

function coefficientsPart({ task, best: { coefficients } }: ModelResult): Content {
  const all = Object.keys(coefficients?.[0]?.terms ?? {});
  if (!coefficients || all.length === 0) return null;
  const terms = all.filter((term) => coefficients.some((set) => set.terms[term] !== 0));
  const sets = coefficients.slice(0, MAX_COEFFICIENT_SETS);
  const listing = table<string | null>(
    [null, ...terms.slice(0, MAX_TERMS)],
    [
      { heading: 'Term', kind: 'name', cell: (term) => clip(term ?? '(intercept)') },
      ...sets.map((set) => ({
        heading: sets.length > 1 ? clip(set.class ?? '', 20) : 'Coefficient',
        kind: 'number' as const,
        cell: (term: string | null) => formatNumber(term === null ? set.intercept : set.terms[term]),
      })),
    ],
  );
  const cut = terms.length > MAX_TERMS || sets.length < coefficients.length;
  const content = html`${note([
      `The change in ${task === 'regression' ? 'the prediction' : 'the log-odds'} for one unit of each term, in the data's own units.`,
      terms.length < all.length &&
        ` Left out: ${countOf(all.length - terms.length, 'term')} with a coefficient of 0.`,
      cut && " This is the start of the list; the run's result has it all.",
    ])}
    <div class="narrow">${listing}</div>`;
  return terms.length <= 2 * MAX_BARS
    ? html`<h4>Coefficients</h4>
        ${content}`
    : folded(countOf(terms.length, 'coefficient'), content);
}

export function explanationPart(reported: ReportedModel, driftThreshold: number): Html {
  if (reported.diagnostics.importance.every((share) => share === 0)) {
    return note('This model gives every row the same prediction, so no feature matters to it.');
  }
  return html`${figures([importanceFigure(reported), permutationFigure(reported), driftFigure(reported.result, driftThreshold)])}
  ${tellingWordsPart(reported)} ${dependencePart(reported)} ${coefficientsPart(reported.result)}`;
}
