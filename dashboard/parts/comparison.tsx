import type { JSX } from 'preact';
import { lowerIsBetter, METRIC_NAMES, type MetricName } from '../../shared/metrics/types.js';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import {
  clip,
  formatCount,
  formatParams,
  formatScore,
  formatShare,
  METRIC_LABELS,
} from '../../shared/report/format.js';
import { withoutFolders } from '../upload.js';
import { Table } from './table.js';

type Pair = [ModelDetails, ModelDetails];

interface Line {
  label: string;
  of: (model: ModelDetails) => string;
  verdict?: JSX.Element | false;
}

const TOP_FEATURES = 3;

/** Says how the second score compares with the first. */
function verdictOn(metric: MetricName, [before, after]: (number | null | undefined)[]): Line['verdict'] {
  if (typeof before !== 'number' || typeof after !== 'number') return false;
  if (formatScore(metric, before) === formatScore(metric, after)) return false;
  const better = after < before === lowerIsBetter(metric);
  return <span class={`badge ${better ? 'good' : 'bad'}`}>{better ? 'better' : 'worse'}</span>;
}

/** All that decides which rows a model is tested on, and what counts as right. */
function testOf({ name, task, target, classes, lineage: { files, rows, recipe } }: ModelDetails): string {
  const { read, tables, join, derive, where, window, sample, seed, split, duplicates, validation } = recipe;
  const {
    threshold,
    weight,
    metricParams,
    validation: own,
  } = recipe.models.find((model) => model.name === name) ?? {};
  const rowChoice = [files, rows, read, tables, join, derive, where, window, sample, seed, split, duplicates];
  const apart = own?.column ?? validation?.column;
  return JSON.stringify([rowChoice, apart, task, target, classes, threshold, weight, metricParams]);
}

/** The scores of both on the same rows, if one was judged against the other when it was trained. */
function contestLine(pair: Pair): Line | undefined {
  if (pair[0].name !== pair[1].name) return undefined;
  for (const [challenger, champion] of [pair, pair.toReversed()]) {
    const contest = challenger.versions.find(({ version }) => version === challenger.version)?.promotion
      ?.comparison;
    if (contest?.championVersion !== champion.version) continue;
    const scoreOf = (model: ModelDetails): number | null =>
      model === champion ? contest.champion : contest.challenger;
    return {
      label: `${METRIC_LABELS[contest.metric]} on the same ${formatCount(contest.rows)} rows`,
      of: (model) => formatScore(contest.metric, scoreOf(model)),
      verdict: verdictOn(contest.metric, pair.map(scoreOf)),
    };
  }
  return undefined;
}

function reliance({ importance }: ModelDetails): string {
  const used = Object.entries(importance).filter(([, share]) => share > 0);
  const leaders = used.sort((a, b) => b[1] - a[1]).slice(0, TOP_FEATURES);
  return leaders.map(([name, share]) => `${clip(name)} ${formatShare(share)}`).join(', ') || 'nothing';
}

function linesOf(pair: Pair, sameTest: boolean): Line[] {
  const metrics = METRIC_NAMES.filter((metric) => pair.some((model) => metric in model.metrics.test));
  return [
    ...metrics.map((metric): Line => ({
      label: METRIC_LABELS[metric] + (sameTest ? '' : ' on its own test rows'),
      of: (model) => formatScore(metric, model.metrics.test[metric]),
      verdict:
        sameTest &&
        verdictOn(
          metric,
          pair.map((model) => model.metrics.test[metric]),
        ),
    })),
    { label: 'Predicts', of: ({ target }) => clip(target) },
    { label: 'Data', of: ({ lineage }) => clip(withoutFolders(lineage.recipe.data.join(', ')), 200) },
    { label: 'Columns', of: ({ inputs }) => clip(inputs.map(({ name }) => name).join(', '), 400) },
    { label: 'Learner', of: ({ learner }) => learner },
    { label: 'Parameters', of: ({ params }) => formatParams(params) || 'none' },
    {
      label: 'Rows',
      of: ({ lineage: { rows } }) => `${formatCount(rows.train)} to train, ${formatCount(rows.test)} to test`,
    },
    { label: 'Relies most on', of: reliance },
  ];
}

export function Comparison({ pair, headings }: { pair: Pair; headings: [string, string] }): JSX.Element {
  const sameTest = testOf(pair[0]) === testOf(pair[1]);
  const contest = sameTest ? undefined : contestLine(pair);
  const caveat = contest
    ? 'They were tested on different rows, so only the first line is a fair comparison.'
    : 'They were tested on different rows, so these scores do not say which is better. To find out, score one file with both.';
  return (
    <>
      <p class="note">{sameTest ? 'Both were tested on the same rows.' : caveat}</p>
      <Table
        label="Comparison"
        rows={[...(contest ? [contest] : []), ...linesOf(pair, sameTest)]}
        columns={[
          { heading: '', class: 'name', cell: ({ label }) => label },
          { heading: headings[0], class: 'side', cell: ({ of }) => of(pair[0]) },
          { heading: headings[1], class: 'side', cell: ({ of, verdict }) => [of(pair[1]), ' ', verdict] },
        ]}
      />
    </>
  );
}
