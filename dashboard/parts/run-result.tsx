import type { JSX } from 'preact';
import { countOf, formatCount, formatScore, METRIC_LABELS } from '../../shared/report/format.js';
import { headlineMetrics } from '../../shared/report/headline.js';
import type { CombinationProgress, ModelResult, SucceededRun } from '../../shared/runs/types.js';
import { api } from '../api.js';
import { useAction } from '../requests.js';
import { links } from '../routes.js';
import { Failure, Warnings } from './states.js';
import { TrialGrid } from './trial-grid.js';

const LEADERS_SHOWN = 8;

function combinationsOf(model: string, { leaderboard, metric, best }: ModelResult): CombinationProgress[] {
  // Scores from a share of the rows cannot be compared with the others.
  return leaderboard
    .filter(({ status }) => status !== 'eliminated')
    .map(({ learner, params, validation, status }) => {
      const folds =
        validation?.folds ?? best.validation.folds.map(() => (status === 'failed' ? 'failed' : 'skipped'));
      return { model, metric, learner, params, folds };
    });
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
  const metrics = headlineMetrics(result);
  return (
    <section>
      <div class="title">
        <h2>
          <a href={links.model(name)}>{name}</a> <span class="light">version {version}</span>
        </h2>
        <span
          class={`badge ${(promotion.held ?? promotion.despite) ? 'bad' : promotion.promoted ? 'good' : ''}`}
        >
          {promotion.promoted ? 'Promoted' : promotion.held ? 'Held' : 'Not promoted'}
        </span>
        {!alone && <a href={links.predict(name, version)}>Try a prediction</a>}
      </div>
      <p class="detail">
        The best model of <b>{result.target}</b> is <b>{best.learner}</b>, trained on{' '}
        {countOf(rows.train, 'row')}
        {rows.test > 0 && ` and tested on ${formatCount(rows.test)} others`}.{' '}
        {rows.unlabelled !== undefined && `${countOf(rows.unlabelled, 'more row')} had no label. `}
        {finalFit && `It was then fitted again on all ${countOf(finalFit.rows, 'row')}. `}
        {promotion.reason}
      </p>
      {metrics.length > 0 && (
        <dl class="tiles">
          {metrics.map((metric) => (
            <div>
              <dt>{METRIC_LABELS[metric]}</dt>
              <dd>
                {formatScore(metric, best.test[metric])}
                <small>baseline {formatScore(metric, baseline[metric])}</small>
              </dd>
            </div>
          ))}
        </dl>
      )}
      <details open={alone}>
        <summary>Leaderboard, from validation on the training rows</summary>
        <TrialGrid combinations={combinationsOf(name, result)} limit={LEADERS_SHOWN} />
      </details>
    </section>
  );
}

function RejectedRows({ run }: { run: SucceededRun }): JSX.Element {
  const saving = useAction();
  // A plain link could not carry the function key.
  const save = async (): Promise<void> => {
    const href = URL.createObjectURL(await api.runFile(run.runId, 'rejected'));
    Object.assign(document.createElement('a'), { href, download: `${run.recipe}-rejected.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return (
    <>
      <p>
        <button aria-busy={saving.busy} onClick={() => saving.run(save)}>
          Download {countOf(run.rows.rejected, 'rejected row')}
        </button>
      </p>
      <Failure error={saving.error} />
    </>
  );
}

export function RunResult({ run }: { run: SucceededRun }): JSX.Element {
  const models = Object.entries(run.models);
  return (
    <>
      <Warnings warnings={run.warnings} />
      {run.rejectedRows && <RejectedRows run={run} />}
      {models.map(([name, result]) => (
        <ModelOutcome name={name} result={result} alone={models.length === 1} />
      ))}
    </>
  );
}
