import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RunState, StoppedRun, SucceededRun } from '../../shared/runs/types.js';
import { api } from '../api.js';
import { durationOf, Status, TRIGGERS, When } from '../parts/labels.js';
import { RunProgress } from '../parts/run-progress.js';
import { RunResult } from '../parts/run-result.js';
import { Empty, Failure, Heading, Loaded } from '../parts/states.js';
import { useAction, useResource } from '../requests.js';
import { links } from '../routes.js';

/** Quick while a run is young, as most end within seconds. */
function pollMs(run: RunState): number | null {
  if (run.status !== 'running') return null;
  return Date.now() - Date.parse(run.startedAt) < 60_000 ? 500 : 2000;
}

function Stopped({ run: { status, error } }: { run: StoppedRun }): JSX.Element {
  if (status === 'cancelled') {
    return (
      <Empty title="This run was cancelled">
        Finished trials are kept, and the next run on the same data reuses them.
      </Empty>
    );
  }
  return (
    <>
      <Failure error={new Error(error.message)} />
      <Empty title="This run failed">
        {error.userError
          ? 'Change the data or the choices as the message says, and start again.'
          : "The fault is not in your data. Start again; if it fails the same way, the app's log has the cause."}
      </Empty>
    </>
  );
}

function NextSteps({ run }: { run: SucceededRun }): JSX.Element {
  const [[name, { version }], ...others] = Object.entries(run.models);
  return (
    <>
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
  const cancelling = useAction();
  const [cancelAsked, setCancelAsked] = useState(false);
  const run = resource.value;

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
        {run?.status === 'succeeded' && <NextSteps run={run} />}
      </Heading>
      <Failure error={cancelling.error} />
      <Loaded resource={resource}>
        {(state) => {
          if (state.status === 'running') return <RunProgress progress={state.progress} />;
          return state.status === 'succeeded' ? <RunResult run={state} /> : <Stopped run={state} />;
        }}
      </Loaded>
    </>
  );
}
