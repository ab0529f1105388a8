// From files to a published model, on the flights table and on ten jittered copies of it.
import { statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { formatBytes, formatRatio, formatSeconds } from '../harness/markdown.js';
import { projectRoot, withTempFolder } from '../harness/places.js';
import { runFanfold } from '../harness/programs.js';

const COPIES = 10;
const WORKER_MEGABYTES = 2048;

const literal = (text) => `'${text.replaceAll("'", "''")}'`;

async function writeCopies(folder, rows) {
  const flights = path.join(projectRoot, 'node_modules', 'vega-datasets', 'data', 'flights-3m.parquet');
  const database = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await database.connect();
  for (let copy = 0; copy < COPIES; copy++) {
    const jitter = (column, size) =>
      `CAST(hash(file_row_number, ${copy}, '${column}') % ${2 * size + 1} AS INTEGER) - ${size}`;
    const columns = `date + to_minutes(${jitter('date', 10)}) AS date, delay + ${jitter('delay', 2)} AS delay, distance + ${jitter('distance', 5)} AS distance`;
    const select = `SELECT ${columns}, origin, destination FROM read_parquet(${literal(flights)}, file_row_number = true) LIMIT ${rows}`;
    await connection.run(`COPY (${select}) TO ${literal(path.join(folder, `flights-${copy}.parquet`))}`);
  }
  database.closeSync();
}

/** One worker, so that the process's peak is a worker's, with the host's on top. */
async function train(folder, data, candidate) {
  const derive = { hour: 'hour(date) + minute(date) / 60', weekday: 'isodow(date)', day: 'dayofyear(date)' };
  const features = ['hour', 'weekday', 'day', 'distance', 'origin', 'destination'];
  const recipe = path.join(folder, 'flights.json');
  writeFileSync(
    recipe,
    JSON.stringify({ data, derive, models: [{ target: 'delay', features, candidates: [candidate] }] }),
  );
  return withTempFolder(async (store) => {
    const env = { FANFOLD_WORKER_MEMORY_MB: String(WORKER_MEGABYTES) };
    const { stdout, ...measured } = await runFanfold(
      ['train', recipe, '--store', store, '--workers', '1', '--json'],
      env,
    );
    const { rows, models, report } = JSON.parse(stdout);
    const trialSeconds =
      models.flights.leaderboard.find(({ learner }) => learner === candidate.learner).seconds / 3;
    return { ...measured, rows: rows.read, trialSeconds, reportBytes: statSync(report).size };
  });
}

export function run({ quick }) {
  return withTempFolder(async (folder) => {
    await writeCopies(folder, quick ? 50_000 : 3_000_000);
    const rows = [];
    for (const candidate of [{ learner: 'linear' }, { learner: 'newton-boost', params: { maxIter: 30 } }]) {
      const results = [
        await train(folder, 'flights-0.parquet', candidate),
        await train(folder, 'flights-*.parquet', candidate),
      ];
      rows.push(
        ...results.map((result, i) => ({
          learner: i === 0 ? candidate.learner : '',
          rows: result.rows.toLocaleString('en'),
          time: formatSeconds(result.seconds),
          ratio: formatRatio(result.seconds / results[0].seconds),
          'mean trial': formatSeconds(result.trialSeconds),
          'peak memory': formatBytes(result.peakBytes),
          report: `${Math.round(result.reportBytes / 1000)} kB`,
        })),
      );
    }
    const note = `One run each, from start to exit: 3 folds and a refit, 6 features, one worker of ${WORKER_MEGABYTES} MB. Boosting runs 30 rounds.`;
    return [{ title: 'Scale', rows, notes: [note] }];
  });
}
