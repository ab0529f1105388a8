import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Recipe } from '../../shared/recipe/schema.js';
import { clip, countOf } from '../../shared/report/format.js';
import type { RunState, StoppedRun, SucceededRun } from '../../shared/runs/types.js';
import { api } from '../api.js';
import { Download } from '../parts/controls.js';
import { durationOf, Status, TRIGGERS, When } from '../parts/labels.js';
import { RunProgress } from '../parts/run-progress.js';
import { RunResult } from '../parts/run-result.js';
import { Failure, Heading, Loaded, Warnings } from '../parts/states.js';
import { useAction, useResource } from '../requests.js';
import { links } from '../routes.js';
import { withoutFolders } from '../upload.js';
import { droppedFileOf } from './run-again.js';

/** Quick while a run is young, as most end within seconds. */
function pollMs(run: RunState): number | null {
  if (run.status !== 'running') return null;
  return Date.now() - Date.parse(run.startedAt) < 60_000 ? 500 : 2000;
}

function Stopped({ run: { status, error } }: { run: StoppedRun }): JSX.Element {
  const advice = error.userError
    ? 'Change the data or the choices as the message says, and run it again.'
    : "The fault is not in your data. Run it again; if it fails the same way, the app's log has the cause.";
  return (
    <div class="empty">
      <h2>{status === 'cancelled' ? 'This run was cancelled' : 'This run failed'}</h2>
      <p>
        {status === 'cancelled'
          ? 'Finished trials are kept, and the next run on the same data reuses them.'
          : advice}
      </p>
    </div>
  );
}

/** Warnings, or the error, in the words of the screen that "Run again" opens. */
function Messages({ run, recipe }: { run: RunState; recipe?: Recipe }): JSX.Element | null {
  if (run.status === 'running' || run.status === 'cancelled') return null;
  const verbatim = !recipe || !droppedFileOf(recipe);
  const succeeded = run.status === 'succeeded';
  return (
    <>
      {succeeded ? (
        <Warnings warnings={run.warnings} verbatim={verbatim} />
      ) : (
        <Failure error={new Error(run.error.message)} verbatim={verbatim} />
      )}
      {(succeeded ? run.rejectedRows : run.error.code === 'too-many-rejected') && (
        <Download name={`${run.recipe}-rejected.csv`} load={() => api.runFile(run.runId, 'rejected')}>
          Download {succeeded ? countOf(run.rows.rejected, 'rejected row') : 'the rejected rows'}
        </Download>
      )}
    </>
  );
}

/** By model: the columns that it reads. A version that has been pruned has none. */
async function columnsOf(run: RunState): Promise<Map<string, string[] | undefined>> {
  const models = Object.entries(run.status === 'succeeded' ? run.models : {});
  const details = await Promise.all(
    models.map(([name, { version }]) => api.model(name, version).catch(() => null)),
  );
  return new Map(models.map(([name], index) => [name, details[index]?.inputs.map((input) => input.name)]));
}

function Inputs({ run, recipe }: { run: RunState; recipe: Recipe }): JSX.Element {
  const columns = useResource(() => columnsOf(run), run.status).value;
  const facts = recipe.models.flatMap(({ name, target, features, ignore, weight }) => [
    ['Target', [target]] as const,
    ['Columns', columns?.get(name) ?? features] as const,
    ['Left out', ignore] as const,
    ['Weighted by', weight === undefined ? undefined : [weight]] as const,
  ]);
  return (
    <section>
      <h2>What it used</h2>
      <dl class="facts">
        {[['Data', recipe.data.map(withoutFolders)] as const, ...facts].map(
          ([label, names]) => names && [<dt>{label}</dt>, <dd>{clip(names.join(', '), 2000)}</dd>],
        )}
      </dl>
    </section>
  );
}

function NextSteps({ run }: { run: SucceededRun }): JSX.Element {
  const [[name, { version }], ...others] = Object.entries(run.models);
  return (
    <>
      <a class="button" href={links.compare(run.runId)}>
        Compare
      </a>
      {others.length === 0 && (
        <a class="button" href={links.predict(name, version)}>
          Try a prediction
        </a>
      )}
      <a class="button primary" href={links.report(run.runId)}>
        Read the report
      </a>
    </>
  );
}

export function RunScreen({ id }: { id: string }): JSX.Element {
  const resource = useResource(() => api.run(id), id, pollMs);
  const { value: recipe } = useResource(() => api.recipeOf(id), id);
  const cancelling = useAction();
  const [cancelAsked, setCancelAsked] = useState(false);
  const run = resource.value;
  const ended = run !== undefined && run.status !== 'running';

  const cancel = async (): Promise<void> => {
    await api.cancel(id);
    setCancelAsked(true);
  };
  const detail = run && (
    <>
      Started {TRIGGERS[run.trigger]}, <When time={run.startedAt} /> · {durationOf(run)}
    </>
  );
  return (
    <>
      <Heading
        title={run?.recipe ?? 'Run'}
        back={{ href: links.runs, label: 'Runs' }}
        badge={run && <Status status={run.status} />}
        detail={detail}
      >
        {run?.status === 'running' && (
          <button aria-busy={cancelling.busy || cancelAsked} onClick={() => cancelling.run(cancel)}>
            {cancelAsked ? 'Cancelling…' : 'Cancel run'}
          </button>
        )}
        {recipe && ended && (
          <a class={`button ${run.status === 'succeeded' ? '' : 'primary'}`} href={links.runAgain(id)}>
            Run again
          </a>
        )}
        {run?.status === 'succeeded' && <NextSteps run={run} />}
      </Heading>
      <Failure error={cancelling.error} />
      <p class="notice" role="status">
        {cancelAsked &&
          ended &&
          run.status !== 'cancelled' &&
          `The cancel came too late: the run had already ${run.status}.`}
      </p>
      {run && <Messages run={run} recipe={recipe} />}
      <Loaded resource={resource}>
        {(state) => {
          if (state.status === 'running') return <RunProgress progress={state.progress} />;
          return state.status === 'succeeded' ? <RunResult run={state} /> : <Stopped run={state} />;
        }}
      </Loaded>
      {run && recipe && <Inputs run={run} recipe={recipe} />}
    </>
  );
}
