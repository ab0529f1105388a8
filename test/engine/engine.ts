import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream, mkdirSync } from 'node:fs';
import path from 'node:path';
import { vi } from 'vitest';
import { ApiClient } from '../../local/api/client.js';
import { RunsApi } from '../../local/api/runs.js';

export interface Call {
  name: string;
  type: 'orchestrationTrigger' | 'activityTrigger' | 'timerTrigger';
  input: ReturnType<typeof JSON.parse>;
  /** Absent until the call has returned. */
  output?: ReturnType<typeof JSON.parse>;
}

export interface EngineOptions {
  connectionString: string;
  /** Overrides host.json. */
  durableTask?: object;
  /** The containers whose new blobs are announced to the app. */
  eventsFrom?: readonly string[];
  env?: Record<string, string>;
  /** The test/engine folder of the build to run. Default: this one. */
  folder?: string;
}

export type Engine = Awaited<ReturnType<typeof startEngine>>;

const LOGS = path.join(import.meta.dirname, 'obj', 'logs');

/** Starts one instance of the app on Microsoft's engine. Instances with the same storage share their work. */
export async function startEngine({
  connectionString,
  durableTask,
  eventsFrom,
  env,
  folder = import.meta.dirname,
}: EngineOptions) {
  const worker = fork(path.join(folder, 'worker.js'), [JSON.stringify({ durableTask, eventsFrom })], {
    env: { ...process.env, FANFOLD_STORE: '', AzureWebJobsStorage: connectionString, ...env },
    execArgv: [],
    silent: true,
  });
  mkdirSync(LOGS, { recursive: true });
  const logFile = path.join(LOGS, `${worker.pid}.log`);
  const log = createWriteStream(logFile);
  worker.stdout!.pipe(log, { end: false });
  worker.stderr!.pipe(log, { end: false });
  const exited = once(worker, 'exit');

  const callsById = new Map<number, Call>();
  const observer = {
    /** Every call that the engine has made into the app. */
    calls: [] as Call[],
    /** Runs before each call, and may delay it. A message that it returns is thrown in the call's place. */
    intercept: undefined as ((call: Call) => string | void | Promise<string | void>) | undefined,
  };
  const { url, rpcBaseUrl } = await new Promise<{ url: string; rpcBaseUrl: string }>((resolve, reject) => {
    void exited.then(() => reject(new Error(`The engine host did not start. See ${logFile}`)));
    worker.on('message', async ({ ready, id, call, output }: ReturnType<typeof JSON.parse>) => {
      if (ready) return resolve(ready);
      if (output) return void (callsById.get(id)!.output = JSON.parse(output));
      const parsed = { ...call, input: JSON.parse(call.input) };
      observer.calls.push(parsed);
      callsById.set(id, parsed);
      worker.send({ id, error: await observer.intercept?.(parsed) }, () => undefined);
    });
  });

  const ask = async (route: string, init?: RequestInit) => (await fetch(rpcBaseUrl + route, init)).json();
  return Object.assign(observer, {
    url,
    runs: new RunsApi(new ApiClient(url)),
    /** The engine's own record of the orchestrations that have not ended, children included. */
    unfinished: (): Promise<{ name: string; instanceId: string }[]> =>
      ask('instances/?runtimeStatus=Running,Pending&top=1000'),
    async runOrchestration(name: string, input: unknown, version?: string) {
      const id = randomUUID();
      await ask(`orchestrators/${name}/${id}${version ? `?version=${version}` : ''}`, {
        method: 'POST',
        body: JSON.stringify(input),
      });
      const hasEnded = async () => /Completed|Failed/.test((await ask(`instances/${id}`)).runtimeStatus);
      await vi.waitUntil(hasEnded, { timeout: 600_000, interval: 200 });
      const { runtimeStatus, output } = await ask(`instances/${id}`);
      if (runtimeStatus === 'Failed') throw new Error(output);
      return output;
    },
    /** Ends worker and host at once, with no chance to clean up. */
    async kill() {
      worker.kill('SIGKILL');
      await exited;
    },
  });
}
