import type { JSX } from 'preact';
import { answerSentences } from '../../shared/report/answer-text.js';
import {
  clip,
  countOf,
  formatCount,
  formatScore,
  formatShare,
  METRIC_LABELS,
} from '../../shared/report/format.js';
import { headlineMetrics } from '../../shared/report/headline.js';
import type { ModelResult, SucceededRun } from '../../shared/runs/types.js';
import { links } from '../routes.js';
import { Promotion, Tiles } from './labels.js';
import { Table } from './table.js';
import { TrialGrid, type Candidate } from './trial-grid.js';

const LEADERS_SHOWN = 8;
const SEGMENTS_SHOWN = 12;

function Leaderboard({
  model,
  result: { leaderboard, metric, best },
}: {
  model: string;
  result: ModelResult;
}): JSX.Element {
  // Scores from a share of the rows cannot be compared with the others.
  const candidates = leaderboard
    .filter(({ status }) => status !== 'eliminated')
    .map(({ learner, params, members, validation, status }): Candidate => {
      const folds =
        validation?.folds ?? best.validation.folds.map(() => (status === 'failed' ? 'failed' : 'skipped'));
      return { model, metric, learner, params, members, folds };
    });
  const winner = candidates.find(
    ({ learner, params }) =>
      learner === best.learner && JSON.stringify(params) === JSON.stringify(best.params),
  );
  return <TrialGrid combinations={candidates} winner={winner} limit={LEADERS_SHOWN} />;
}

function Segments({ result: { segments, metric, interval } }: { result: ModelResult }): JSX.Element | null {
  if (!segments?.length) return null;
  type Segment = (typeof segments)[number];
  const covered = {
    heading: 'In range',
    class: 'number',
    cell: ({ coverage }: Segment) => formatShare(coverage),
  };
  return (
    <details open>
      <summary>Segments of the test rows</summary>
      <Table
        label="Segments"
        rows={segments}
        limit={SEGMENTS_SHOWN}
        columns={[
          {
            heading: 'Segment',
            class: 'name',
            cell: ({ column, value }) => [<small>{clip(column, 40)}</small>, ' ', clip(value, 40)],
          },
          { heading: 'Rows', class: 'number', cell: ({ rows }) => formatCount(rows) },
          {
            heading: METRIC_LABELS[metric],
            class: 'number',
            cell: ({ metrics }) => formatScore(metric, metrics[metric]),
          },
          {
            heading: '95% interval',
            class: 'number optional',
            cell: ({ intervals }) => intervals[metric]?.map((end) => formatScore(metric, end)).join(' to '),
          },
          ...(interval ? [covered] : []),
        ]}
      />
    </details>
  );
}

function ModelOutcome({
  name,
  result,
  alone,
}: {
  name: string;
  result: ModelResult;
  alone: boolean;
}): JSX.Element {
  const { best, baseline, promotion, rows, version, finalFit } = result;
  const tiles = headlineMetrics(result).map((metric) => ({
    label: METRIC_LABELS[metric],
    value: formatScore(metric, best.test[metric]),
    detail: `baseline ${formatScore(metric, baseline[metric])}`,
  }));
  return (
    <section>
      <div class="title">
        <h2>
          <a href={links.model(name)}>{name}</a> <span class="light">version {version}</span>
        </h2>
        <Promotion decision={promotion} />
        {!alone && <a href={links.predict(name, version)}>Try a prediction</a>}
      </div>
      <p class="detail">
        The best model of <b>{result.target}</b> is <b>{best.learner}</b>, trained on{' '}
        {countOf(rows.train, 'row')}
        {rows.test > 0 && ` and tested on ${formatCount(rows.test)} others`}.{' '}
        {rows.unlabelled !== undefined && `${countOf(rows.unlabelled, 'more row')} had no label. `}
        {finalFit && `It was then fitted again on all ${countOf(finalFit.rows, 'row')}. `}
        {result.positiveClass !== undefined && `The positive class is ${clip(result.positiveClass)}. `}
        {promotion.reason}
      </p>
      <Tiles tiles={tiles} />
      {answerSentences(result).map((sentence) => (
        <p>{sentence}</p>
      ))}
      <Segments result={result} />
      <details open={alone}>
        <summary>Leaderboard, from validation on the training rows</summary>
        <Leaderboard model={name} result={result} />
      </details>
    </section>
  );
}

export function RunResult({ run }: { run: SucceededRun }): JSX.Element {
  const models = Object.entries(run.models);
  return (
    <>
      {models.map(([name, result]) => (
        <ModelOutcome name={name} result={result} alone={models.length === 1} />
      ))}
    </>
  );
}
