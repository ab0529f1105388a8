import { pathToFileURL } from 'node:url';
import type { Piscina } from 'piscina';
import { UserError } from '../errors.js';
import { CancelWatch, newCancelFlag } from '../runtime/cancel-watch.js';
import type { Settings } from '../settings.js';
import { builtFile } from '../software.js';
import type { BlobStore } from '../storage/store.js';
import type { ActivityCall } from './execute.js';
import {
  CANCELLED,
  type ActivityInput,
  type ActivityName,
  type ActivityOutcome,
  type ActivityOutput,
} from './names.js';
import type { WorkerTask } from './worker.js';

/** Where activities run. */
export interface Compute {
  /** An activity whose input has a `runId` is stopped when that run is cancelled. */
  run<Name extends ActivityName>(
    name: Name,
    input: ActivityInput<Name>,
  ): Promise<ActivityOutcome<ActivityOutput<Name>>>;
  /** Starts the threads, and has one load its code, before the first activity needs them. */
  warmUp(): void;
  /** Stops the activities that are running. They reject, so that none is mistaken for a cancelled run. */
  close(): Promise<void>;
}

interface Executor {
  execute(call: ActivityCall): Promise<ActivityOutcome<object>>;
  warmUp?(): void;
  close?(): Promise<void>;
}

export function computeOn(executor: Executor, store: BlobStore): Compute {
  const cancelWatch = new CancelWatch(store);
  let closed = false;
  const execute = async (call: ActivityCall): Promise<ActivityOutcome<object>> => {
    const outcome = closed ? null : await executor.execute(call);
    if (closed || outcome === null) throw new Error('The worker is shutting down.');
    return outcome;
  };
  /** By the run's cancel flag. */
  const recorded = new WeakSet<Int32Array>();
  /**
   * The orchestration hears of a cancellation only once all its queued tasks have been turned away, which for a
   * large sweep on Azure takes a minute. So they skip the threads, and the first one to stop records the result.
   */
  const executeUnlessCancelled = async (
    call: ActivityCall,
    runId: string,
  ): Promise<ActivityOutcome<object>> => {
    const { cancelFlag } = call;
    const outcome = Atomics.load(cancelFlag, 0) !== 0 && !closed ? CANCELLED : await execute(call);
    if ('failure' in outcome && outcome.failure.code === 'cancelled' && !recorded.has(cancelFlag)) {
      recorded.add(cancelFlag);
      const input = { runId, failure: outcome.failure };
      await execute({ name: 'endRun', input, cancelFlag: newCancelFlag() });
    }
    return outcome;
  };
  return {
    run<Name extends ActivityName>(name: Name, input: ActivityInput<Name>) {
      const { runId } = input as { runId?: string };
      // endRun records the cancellation, and for completeRun it comes too late: the models are published.
      const outcome =
        runId === undefined || name === 'endRun' || name === 'completeRun'
          ? execute({ name, input, cancelFlag: newCancelFlag() })
          : cancelWatch.during(runId, (cancelFlag) =>
              executeUnlessCancelled({ name, input, cancelFlag }, runId),
            );
      return outcome as Promise<ActivityOutcome<ActivityOutput<Name>>>;
    },
    warmUp: () => executor.warmUp?.(),
    async close() {
      closed = true;
      cancelWatch.raiseAll();
      await executor.close?.();
    },
  };
}

/** Runs activities in worker threads, so that the main thread stays free for replays and HTTP. */
export function threadCompute(store: BlobStore, settings: Settings): Compute {
  let pool: Promise<Piscina<WorkerTask | 'warm up', ActivityOutcome<object>>> | undefined;
  let warmedUp: Promise<unknown> | undefined;
  const openPool = (): NonNullable<typeof pool> =>
    (pool ??= import('piscina').then(({ Piscina }) => {
      const opened = new Piscina<WorkerTask | 'warm up', ActivityOutcome<object>>({
        filename: pathToFileURL(builtFile('shared/activities/worker.js')).href,
        minThreads: settings.workers,
        maxThreads: settings.workers,
        // The default blocks an idle thread, and with it the socket events of the storage client.
        atomics: 'disabled',
      });
      // A thread that dies while idle is replaced, and one that dies at work rejects its activity.
      return opened.on('error', () => undefined);
    }));
  return computeOn(
    {
      async execute(call) {
        // Or the call would go to another thread, which has loaded nothing.
        await warmedUp;
        return (await openPool()).run({ call, spec: store.spec, settings });
      },
      warmUp: () =>
        void (warmedUp ??= openPool()
          .then((opened) => opened.run('warm up'))
          .catch(() => undefined)),
      // Running activities are waited for: ending a thread inside a native DuckDB call would abort the process.
      close: async () => (await pool)?.close({ force: true }),
    },
    store,
  );
}

/** Runs an activity outside any orchestration, and throws its failure. */
export async function runActivity<Name extends ActivityName>(
  compute: Compute,
  name: Name,
  input: ActivityInput<Name>,
): Promise<ActivityOutput<Name>> {
  const outcome = await compute.run(name, input);
  if ('value' in outcome) return outcome.value;
  const { code, message, userError } = outcome.failure;
  throw userError ? new UserError(code, message) : new Error(message);
}
