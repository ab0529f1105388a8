// Trips joined to their fares, one to one, where the fares are too large for a worker's memory.
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { compare, comparisonRows } from '../harness/compare.js';
import { withTempFolder } from '../harness/places.js';
import { runNode } from '../harness/programs.js';

const THREADS = 2;
const WORKER_MEGABYTES = 1024;

const literal = (text) => `'${text.replaceAll("'", "''")}'`;
const draw = (name, size) => `CAST(hash(i, '${name}') % ${size} AS INTEGER)`;

/** The two files list their rows in unrelated orders. */
async function writeTables(folder, rows) {
  const [trips, fares] = ['trips', 'fares'].map((name) => path.join(folder, `${name}.parquet`));
  const database = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await database.connect();
  const copy = (file, columns, order) =>
    connection.run(
      `COPY (SELECT 3 * i + 1 AS trip_id, ${columns.join(', ')} FROM (SELECT ${order} AS i FROM range(${rows}) t(n))) TO ${literal(file)}`,
    );
  await copy(
    trips,
    [
      `TIMESTAMP '2024-01-01' + to_seconds(${draw('pickup', 31_000_000)}) AS pickup`,
      `${draw('zone', 265)} AS zone`,
      `${draw('distance', 3000)} / 100 AS distance`,
      `1 + ${draw('passengers', 6)} AS passengers`,
    ],
    'n',
  );
  await copy(
    fares,
    [
      `['card', 'cash', 'voucher'][1 + ${draw('payment', 3)}] AS payment`,
      `${draw('fare', 8000)} / 100 AS fare`,
      `${draw('tolls', 8)} * 1.25 AS tolls`,
      `${draw('tip', 1500)} / 100 AS tip`,
    ],
    // A prime that does not divide the number of rows, so each row comes once.
    `n * 6180341 % ${rows}`,
  );
  database.closeSync();
  return { trips, fares, key: 'trip_id', rows };
}

export function run(options) {
  return withTempFolder(async (folder) => {
    const tables = await writeTables(folder, options.quick ? 1_000_000 : 10_000_000);
    const contender = (script, more) => () =>
      withTempFolder(async (folder) => {
        const job = { ...tables, ...more, folder, threads: THREADS, workerMegabytes: WORKER_MEGABYTES };
        const result = await runNode(script, job);
        return { ...result, seconds: result.processSeconds };
      });
    const results = await compare(
      {
        'Join and copy to Parquet, DuckDB': contender('peers/duckdb-join.js'),
        'Fanfold, joined': contender('contenders/join.js'),
        'Fanfold, joined and cleaned': contender('contenders/join.js', { clean: true }),
      },
      { ...options, secondsEach: 30 },
    );
    const rows = tables.rows.toLocaleString('en');
    return [
      {
        title: `Joining ${rows} rows to ${rows}, ${THREADS} cores`,
        rows: comparisonRows(results, { times: { CPU: 'cpuSeconds' } }),
        notes: [
          `Synthetic trips and fares, in Parquet files of 5 columns each, joined by a whole number; wall time from start to exit. Fanfold has ${THREADS} workers of ${WORKER_MEGABYTES} MB in one process, checks that no key repeats, and stores the added columns in the order of the trips. Cleaning then reads, splits, summarizes and stores all 9 columns. DuckDB's memory is not limited.`,
        ],
      },
    ];
  });
}
