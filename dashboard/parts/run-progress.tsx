import type { JSX } from 'preact';
import { formatCount } from '../../shared/report/format.js';
import type { RunningRun, Stage } from '../../shared/runs/types.js';
import { Loading } from './states.js';
import { TrialGrid } from './trial-grid.js';

const STEPS: { label: string; stages: Stage[] }[] = [
  { label: 'Read', stages: ['plan', 'scan', 'clean'] },
  { label: 'Prepare', stages: ['merge', 'featurize'] },
  { label: 'Search', stages: ['trials'] },
  { label: 'Refit', stages: ['refit'] },
  { label: 'Publish', stages: ['publish'] },
];
const MAX_ROWS = 200;

export function RunProgress({
  progress: { stage, done, total, combinations },
}: Pick<RunningRun, 'progress'>): JSX.Element {
  const current = STEPS.findIndex(({ stages }) => stages.includes(stage));
  const models = [...new Set(combinations.map(({ model }) => model))];
  return (
    <>
      <ol class="steps" aria-label="Progress">
        {STEPS.map(({ label }, index) => (
          <li aria-current={index === current ? 'step' : undefined}>
            <progress
              aria-label={label}
              max={1}
              value={index === current ? Math.max(0.04, done / total || 0) : Number(index < current)}
            />
            {label}{' '}
            <small>{index === current && total > 1 && `${formatCount(done)} of ${formatCount(total)}`}</small>
          </li>
        ))}
      </ol>
      {models.length === 0 && (
        <Loading>
          Trials appear here once the data is ready. You can leave this page; the run goes on.
        </Loading>
      )}
      {models.map((model) => (
        <section key={model}>
          {models.length > 1 && <h2>{model}</h2>}
          <TrialGrid
            combinations={combinations.filter((combination) => combination.model === model)}
            limit={MAX_ROWS}
          />
        </section>
      ))}
    </>
  );
}
