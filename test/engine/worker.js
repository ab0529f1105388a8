// One instance of the built app, as on Azure: this process is the Node worker, and its child (Program.cs) is the
// host. The host has no HTTP server and no Event Grid, so the embedded host's stand in for those two.
import { functionsWithTrigger, loadApp } from '../../dist/local/host/app-registry.js';
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { blobSubscriptions } from '../../dist/functions/blob-events.js';
import { getServices } from '../../dist/functions/services.js';
import { startBlobTriggers } from '../../dist/local/host/blob-triggers.js';
import { exemptLoopbackFromProxy } from '../../dist/local/host/client-endpoint.js';
import { serveHttpTriggers } from '../../dist/local/host/http-triggers.js';
import { createInvoker, logFaults, toJsonText } from '../../dist/local/host/invoke.js';
import { serveOnLoopback } from '../../dist/local/host/loopback-server.js';

const { durableTask, eventsFrom = [] } = JSON.parse(process.argv[2]);
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
exemptLoopbackFromProxy();
await loadApp();
await import('./probes.js');

let announceClient;
const clientBinding = new Promise((resolve) => (announceClient = resolve));
const services = await getServices();
const invoke = createInvoker(services, () => clientBinding, logFaults);
const hosted = ['orchestrationTrigger', 'activityTrigger', 'timerTrigger'].flatMap(functionsWithTrigger);

/** The test sees every call before it is made, and may answer with an error to throw in its place. */
const verdicts = new Map();
let calls = 0;
process.on('message', ({ id, error }) => {
  verdicts.get(id)(error);
  verdicts.delete(id);
});
function askTest(id, call) {
  process.send({ id, call });
  return new Promise((resolve) => verdicts.set(id, resolve));
}

async function forward(request) {
  const id = calls++;
  const target = hosted.find(({ name }) => `/${name}` === request.url.pathname);
  const string = (await request.readBody(Infinity)).toString();
  try {
    const error = await askTest(id, { name: target.name, type: target.trigger.type, input: string });
    if (error) throw new Error(error);
    const body = toJsonText(await invoke(target, { string }));
    process.send({ id, output: body });
    return { status: 200, body };
  } catch (error) {
    return { status: 500, body: error.message };
  }
}

/** `{ a: { b: 1 } }` as .NET reads it from the environment: `a__b=1`. */
function asEnvironment(prefix, value) {
  if (typeof value !== 'object') return { [prefix]: String(value) };
  return Object.assign(
    {},
    ...Object.entries(value).map(([key, part]) => asEnvironment(`${prefix}__${key}`, part)),
  );
}

const { extensions } = JSON.parse(readFileSync(new URL('../../host.json', import.meta.url), 'utf8'));
const host = spawn('dotnet', [path.join(import.meta.dirname, 'bin', 'EngineHost.dll')], {
  stdio: ['pipe', 'pipe', 'inherit'],
  env: {
    ...process.env,
    ...asEnvironment('AzureWebJobs__extensions', extensions),
    ...asEnvironment('AzureWebJobs__extensions__durableTask', {
      ...durableTask,
      localRpcEndpointEnabled: true,
    }),
    // On a busy machine Azurite can miss the default of 2 seconds, and the host then gives up its partitions.
    AzureWebJobs__extensions__durableTask__storageProvider__partitionTableOperationTimeout: '00:00:20',
    FUNCTIONS_WORKER_RUNTIME: 'node',
    // Docker setups often define this, and the extension then believes that it runs on Linux Consumption.
    CONTAINER_NAME: undefined,
    // The engine knows a host by these two, or else by the machine's name, which two hosts here would share.
    WEBSITE_CURRENT_STAMPNAME: 'local',
    RoleInstanceId: String(process.pid),
    WORKER_URL: (await serveOnLoopback(0, forward, logFaults)).url,
    APP_FUNCTIONS: JSON.stringify(hosted.map(({ name, trigger }) => ({ ...trigger, name }))),
  },
});
host.on('exit', () => process.exit(1));
createInterface({ input: host.stdout }).on('line', (line) => {
  const [, binding] = /^DURABLE_CLIENT (.*)/.exec(line) ?? [];
  if (binding) announceClient(binding);
  else console.log(line);
});

const { rpcBaseUrl } = JSON.parse(await clientBinding);
const { url } = await serveHttpTriggers(0, invoke, logFaults);
for (const [name, container] of blobSubscriptions) {
  if (!eventsFrom.includes(container)) blobSubscriptions.delete(name);
}
startBlobTriggers({ store: services.store, invoke, log: logFaults, volatileWork: () => [] });
process.send({ ready: { url, rpcBaseUrl } });
