// Online predictions from `fanfold serve`, while it is idle and while its workers run a sweep, and what monitoring adds.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatRatio, significant } from '../harness/markdown.js';
import { projectRoot, withTempFolder } from '../harness/places.js';

const WORKERS = 2;
/** Requests are spaced, as from independent callers: sent back to back, they would keep a core to themselves. */
const PAUSE_MS = 4;
const MODELS = {
  plain: { features: ['trip_distance', 'fare_amount', 'payment_type', 'pickup_hour'] },
  derived: { features: ['trip_distance', 'fare_amount', 'payment_type', 'rush_hour'] },
};
/** The most that monitoring may add to a request. */
const MONITORING_LIMIT = 1.1;
const ROW = { trip_distance: 2.4, fare_amount: 11.5, payment_type: 'CRD', pickup_hour: 8 };

const agent = new Agent({ keepAlive: true });

/** Not `fetch`, whose own work and garbage would be much of what is timed. */
async function call(url, method, body) {
  const sent = request(url, { method, agent }).end(typeof body === 'object' ? JSON.stringify(body) : body);
  const [response] = await once(sent, 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  if (response.statusCode >= 300) throw new Error(`${method} ${url} gave ${response.statusCode}: ${text}`);
  return JSON.parse(text);
}

async function withServer(store, env, use) {
  const main = path.join(projectRoot, 'dist', 'local', 'cli', 'main.js');
  const args = [main, 'serve', '--port', '0', '--store', store, '--workers', `${WORKERS}`];
  const server = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { ...process.env, ...env },
  });
  const closed = once(server, 'close');
  try {
    const url = await new Promise((resolve, reject) => {
      server.stdout.on('data', (text) => /http:\S+/.test(text) && resolve(/http:\S+/.exec(text)[0]));
      closed.then(() => reject(new Error('The server did not start.')));
    });
    return await use(`${url}/api`);
  } finally {
    agent.destroy();
    server.kill();
    await closed;
  }
}

async function startRun(api, recipe) {
  const { runId } = await call(`${api}/runs`, 'POST', { data: 'uploads/trips/', ...recipe });
  return `${api}/runs/${runId}`;
}

async function waitFor(runUrl, isReached) {
  for (; ; await sleep(200)) {
    const run = await call(runUrl, 'GET');
    if (isReached(run)) return run;
    if (run.status !== 'running')
      throw new Error(`The run ${run.status} too soon. ${run.error?.message ?? ''}`);
  }
}

async function timeRequest(api, model, row) {
  const start = performance.now();
  await call(`${api}/models/${model}/predict`, 'POST', { rows: [row] });
  const time = performance.now() - start;
  await sleep(PAUSE_MS);
  return time;
}

const ascending = (times) => times.sort((a, b) => a - b);
const percentile = (times, share) => times[Math.ceil(share * times.length) - 1];
const cell = (times, share) => `${significant(percentile(times, share))} ms`;

/** Milliseconds for each request, ascending. */
async function timeRequests(api, model, count) {
  const times = [];
  while (times.length < count) times.push(await timeRequest(api, model, ROW));
  return ascending(times);
}

async function timeModels(api, count) {
  const times = {};
  for (const model of Object.keys(MODELS)) times[model] = await timeRequests(api, model, count);
  return times;
}

async function trainModels(api, { quick }) {
  const { syntheticTripsText } = await import('../../dist/local/demo/synthetic-trips.js');
  await call(`${api}/uploads/trips/trips.tsv`, 'PUT', syntheticTripsText({ rows: quick ? 30_000 : 150_000 }));
  const boosted = {
    target: 'tip_amount',
    candidates: [{ learner: 'newton-boost', params: { maxIter: 100 } }],
  };
  const served = {
    name: 'served',
    derive: { rush_hour: 'pickup_hour BETWEEN 7 AND 10' },
    models: Object.entries(MODELS).map(([name, model]) => ({ name, ...boosted, ...model })),
  };
  const logged = {
    name: 'logged',
    monitor: { log: true, key: 'trip_id' },
    models: [{ ...boosted, ...MODELS.plain }],
  };
  for (const recipe of [served, logged])
    await waitFor(await startRun(api, recipe), ({ status }) => status === 'succeeded');
}

/** Two fresh servers take turns, so that both are as warm and meet the same noise. */
async function compareMonitoring(apis, model, count) {
  const times = { off: [], on: [] };
  for (let turn = -count; turn < count; turn++) {
    for (const side of turn % 2 ? ['off', 'on'] : ['on', 'off']) {
      const time = await timeRequest(apis[side], model, { ...ROW, trip_id: turn });
      if (turn >= 0) times[side].push(time);
    }
  }
  const { versions } = await call(`${apis.on}/models/${model}/monitor`, 'GET');
  if (versions[0]?.requests !== 2 * count)
    throw new Error('Not just one of the two servers counted its requests.');
  const [off, on] = [ascending(times.off), ascending(times.on)];
  const ratio = percentile(on, 0.5) / percentile(off, 0.5);
  return {
    kept: model === 'logged' ? 'counts, keys and a log' : 'counts',
    'off p50': cell(off, 0.5),
    'on p50': cell(on, 0.5),
    'off p99': cell(off, 0.99),
    'on p99': cell(on, 0.99),
    'added to p50': `${(100 * (ratio - 1)).toFixed(1)}%`,
    'under 10%': ratio < MONITORING_LIMIT ? 'yes' : 'NO',
  };
}

async function measureMonitoring(store, requests) {
  const rows = await withServer(store, { FANFOLD_MONITOR_SECONDS: '0' }, (off) =>
    withServer(store, {}, async (on) => [
      await compareMonitoring({ off, on }, 'plain', requests),
      await compareMonitoring({ off, on }, 'logged', requests),
    ]),
  );
  const note = `One row a request, ${requests} requests for each figure after as many to warm up, in turns to a server with FANFOLD_MONITOR_SECONDS=0 and to one with the default.`;
  return { title: 'Online scoring: what monitoring adds', rows, notes: [note] };
}

async function measureSweep(api, requests) {
  await timeModels(api, requests / 2);
  const idle = await timeModels(api, requests);

  const ranges = { subsamplingRate: { min: 0.5, max: 1 } };
  const candidates = [
    { learner: 'random-forest', params: { numTrees: 100, maxDepth: 10 }, ranges, draws: 300 },
  ];
  const sweep = await startRun(api, {
    name: 'sweep',
    models: [{ target: 'tip_amount', ...MODELS.plain, candidates }],
  });
  const inTrials = ({ progress }) => progress?.stage === 'trials';
  await waitFor(sweep, inTrials);
  const busy = await timeModels(api, requests);
  const after = await call(sweep, 'GET');
  if (!inTrials(after)) throw new Error('The sweep ended before the measurement did.');
  await call(`${sweep}/cancel`, 'POST');
  return { idle, busy, trials: after.progress.done };
}

export async function run(options) {
  const requests = options.quick ? 300 : 2000;
  const [monitoring, { idle, busy, trials }] = await withTempFolder(async (store) => {
    await withServer(store, {}, (api) => trainModels(api, options));
    return [
      await measureMonitoring(store, requests),
      await withServer(store, {}, (api) => measureSweep(api, requests)),
    ];
  });
  const rows = Object.keys(MODELS).map((model) => ({
    model: model === 'derived' ? 'with a derived column' : 'raw columns only',
    'idle p50': cell(idle[model], 0.5),
    'idle p99': cell(idle[model], 0.99),
    'sweep p50': cell(busy[model], 0.5),
    'sweep p99': cell(busy[model], 0.99),
    'p99 against idle': formatRatio(percentile(busy[model], 0.99) / percentile(idle[model], 0.99)),
  }));
  const note = `One synthetic row a request, ${requests} requests for each figure, 100 boosted trees. The sweep fits forests on ${WORKERS} workers, and finished ${trials} trials meanwhile. The caller runs on the same machine.`;
  return [{ title: 'Online scoring: latency during a sweep', rows, notes: [note] }, monitoring];
}
