import { from, op } from 'arquero';
import type { ParamValue } from '../../learners/types.js';
import { lowerIsBetter, type MetricName } from '../../metrics/types.js';
import type { ModelResult } from '../../runs/types.js';
import type { LeaderboardEntry } from '../../tuning/leaderboard-entry.js';
import { heightAxis, linearAxis, logAxis, namedAxis, type Axis } from '../charts/axis.js';
import { percent, plot, type Point } from '../charts/plot.js';
import { span } from '../charts/rows.js';
import { spreadIndexes } from '../distribution.js';
import {
  clip,
  countOf,
  formatDuration,
  formatMembers,
  formatParamsBeside,
  formatScore,
  formatShare,
  METRIC_LABELS,
} from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, folded, note, table } from '../layout.js';

const ENTRIES_SHOWN = 8;
const MAX_HISTORY_POINTS = 200;
const MAX_ENTRIES = 60;
const CHARTS_SHOWN = 6;
const MAX_FOLD_DOTS = 10;

function candidate(
  { learner, params, members, status, rowShare, error }: LeaderboardEntry,
  leaderboard: LeaderboardEntry[],
): Html {
  const leader = leaderboard.findIndex((entry) => entry.learner === learner);
  const settings = members && formatMembers(members);
  const fate = {
    succeeded: '',
    eliminated: `dropped after ${formatShare(rowShare)} of the rows`,
    failed: 'failed',
    skipped: 'skipped',
  }[status];
  return html`<b>${learner}</b> ${fate && html`<span class="badge">${fate}</span>`}
    <small
      >${settings ?? formatParamsBeside(params, leaderboard[leader].params, `#${leader + 1}`)}
      ${error && clip(error, 300)}</small
    >`;
}

function scoreOf({ validation }: LeaderboardEntry, metric: MetricName): Content {
  const mean = formatScore(metric, validation?.mean);
  if (!validation || validation.folds.length < 2) return mean;
  return html`${mean} <small>± ${formatScore(metric, validation.std, validation.mean)}</small>`;
}

function foldSpread({ validation }: LeaderboardEntry, axis: Axis): Content {
  if (!validation) return null;
  const places = validation.folds.map((score) => axis.position(score));
  if (places.some((place) => place < 0 || place > 1)) return null;
  const dots = places
    .slice(0, MAX_FOLD_DOTS)
    .map((place) => html`<circle cx="${percent(place)}" cy="10" r="3" />`);
  return html`<svg class="spread s0" aria-hidden="true">
    ${span(Math.min(...places), Math.max(...places), 'box', 6)}${dots}
  </svg>`;
}

function leaderboardTable(entries: LeaderboardEntry[], { leaderboard, metric }: ModelResult): Html {
  // The baseline is usually so far behind that it would squeeze every other spread into a dot.
  const rivals = entries.filter(({ learner }) => learner !== 'baseline');
  const axis = linearAxis(
    '',
    rivals.flatMap(({ validation }) => validation?.folds ?? []),
    { tight: true },
  );
  return table(entries, [
    { heading: '#', kind: 'number', cell: (entry) => leaderboard.indexOf(entry) + 1 },
    { heading: 'Candidate', kind: 'wide', cell: (entry) => candidate(entry, leaderboard) },
    { heading: METRIC_LABELS[metric], kind: 'number', cell: (entry) => scoreOf(entry, metric) },
    { heading: 'Folds', optional: true, cell: (entry) => foldSpread(entry, axis) },
    { heading: 'Fit time', kind: 'number', optional: true, cell: ({ seconds }) => formatDuration(seconds) },
  ]);
}

interface Sweep {
  learner: string;
  parameter: string;
  trials: { value: ParamValue; score: number }[];
}

/** Each parameter that took several values, among the candidates that were scored on all rows. */
function sweepsOf(leaderboard: LeaderboardEntry[]): Sweep[] {
  const settings = leaderboard.flatMap(({ learner, params, status, validation }) =>
    status === 'succeeded' && validation
      ? Object.entries(params).map(([parameter, value]) => ({
          learner,
          parameter,
          value,
          trial: { value, score: validation.mean },
        }))
      : [],
  );
  return from(settings, ['learner', 'parameter', 'value', 'trial'])
    .groupby('learner', 'parameter')
    .rollup({ trials: op.array_agg('trial'), values: op.distinct('value') })
    .objects()
    .filter((sweep) => (sweep as { values: number }).values > 1) as Sweep[];
}

function sweepFigure({ learner, parameter, trials }: Sweep, metric: MetricName): Html {
  const values = [...new Set(trials.map(({ value }) => value))];
  const numbers = values.filter((value) => typeof value === 'number').sort((a, b) => a - b);
  const ordered: ParamValue[] = numbers.length === values.length ? numbers : values;
  const named = numbers.length < values.length || values.length <= 4;
  const spansDecades = numbers[0] > 0 && numbers[numbers.length - 1] >= 50 * numbers[0];
  const names = ordered.map((value) =>
    String(typeof value === 'number' ? Number(value.toPrecision(4)) : value),
  );
  const x = named ? namedAxis(parameter, names) : (spansDecades ? logAxis : linearAxis)(parameter, numbers);
  const place = (value: ParamValue): number => (named ? ordered.indexOf(value) : Number(value));

  const pick = lowerIsBetter(metric) ? Math.min : Math.max;
  const best = ordered.map((value): Point => [
    place(value),
    pick(...trials.filter((trial) => trial.value === value).map(({ score }) => score)),
  ]);
  const points = trials.slice(0, 500).map(({ value, score }): Point => [place(value), score]);
  const y = heightAxis(
    METRIC_LABELS[metric],
    trials.map(({ score }) => score),
  );
  return figure(
    `${learner}: ${parameter}`,
    plot(x, y, [
      { shape: 'line', points: best },
      { shape: 'dots', points },
    ]),
  );
}

function historyFigure({ best: { objectiveHistory = [] } }: ModelResult): Content {
  if (objectiveHistory.length < 4) return null;
  const points = spreadIndexes(objectiveHistory.length, MAX_HISTORY_POINTS).map((i): Point => [
    i,
    objectiveHistory[i],
  ]);
  const x = linearAxis('Iteration', objectiveHistory.keys(), { whole: true });
  return figure(
    "The winner's fit",
    plot(x, heightAxis('Objective', objectiveHistory), [{ shape: 'line', points }]),
  );
}

function leaderboardPart(result: ModelResult): Content {
  const { leaderboard, metric, best } = result;
  const limit = leaderboard.length > 1.5 * ENTRIES_SHOWN ? ENTRIES_SHOWN : Infinity;
  const shown = leaderboard.filter((entry, rank) => rank < limit || entry.learner === 'baseline');
  const rest = leaderboard.filter((entry) => !shown.includes(entry));
  const folds = best.validation.folds.length;
  const method =
    folds > 1 ? `Mean and standard deviation over ${folds} folds` : 'Scored on one validation split';
  const restTitle =
    rest.length > MAX_ENTRIES
      ? `The next ${MAX_ENTRIES} of ${rest.length}`
      : `${rest.length} more candidates`;
  return [
    note(`${method} of the training rows. ${lowerIsBetter(metric) ? 'Lower' : 'Higher'} is better.`),
    leaderboardTable(shown, result),
    rest.length > 0 && folded(restTitle, leaderboardTable(rest.slice(0, MAX_ENTRIES), result)),
  ];
}

export function searchPart(result: ModelResult): Content {
  const sweeps = sweepsOf(result.leaderboard).map((sweep) => sweepFigure(sweep, result.metric));
  const charts = [...sweeps, historyFigure(result)].filter(Boolean);
  const rest = charts.slice(CHARTS_SHOWN);
  return [
    leaderboardPart(result),
    sweeps.length > 0 && [
      html`<h4>Score by parameter</h4>`,
      note(
        'A dot is a candidate, whose other parameters may differ too. The line joins the best at each value.',
      ),
    ],
    figures(charts.slice(0, CHARTS_SHOWN)),
    rest.length > 0 && folded(countOf(rest.length, 'more chart'), figures(rest)),
  ];
}
