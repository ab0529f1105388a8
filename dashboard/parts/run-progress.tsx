import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { advance, NOT_STARTED, STEPS } from '../steady-progress.js';
import type { RunningRun } from '../../shared/runs/types.js';
import { Loading } from './states.js';
import { TrialGrid } from './trial-grid.js';

const MAX_ROWS = 200;

export function RunProgress({ progress }: Pick<RunningRun, 'progress'>): JSX.Element {
  const shown = useRef(NOT_STARTED);
  const { step: current, share } = (shown.current = advance(shown.current, progress));
  const { combinations } = progress;
  const models = [...new Set(combinations.map(({ model }) => model))];
  return (
    <>
      <ol class="steps" aria-label="Progress">
        {STEPS.map(({ label }, index) => (
          <li aria-current={index === current ? 'step' : undefined}>
            <progress
              aria-label={label}
              max={1}
              value={index === current ? Math.max(0.04, share) : Number(index < current)}
            />
            {label}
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
