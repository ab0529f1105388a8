// The tables that learners are timed on. Each is written once to the cache, as floats that Node and NumPy both read:
// table.json, and train.f32 and test.f32 with one column after another and the label last.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { mix, toUnit } from '../../dist/shared/hash.js';
import { cachePath, projectRoot, referenceData } from './places.js';

/** The trips, test rows and features of walkthrough A, as SQL that a recipe can use too. */
export const TAXI = {
  where: `passenger_count > 0 AND passenger_count < 8 AND payment_type IN ('CSH', 'CRD')
    AND tip_amount >= 0 AND tip_amount < 30 AND fare_amount >= 1 AND fare_amount < 150
    AND trip_distance > 0 AND trip_distance < 100 AND trip_time_in_secs > 30 AND trip_time_in_secs < 7200`,
  testWhere: '(trip_time_in_secs + CAST(round(trip_distance * 100) AS INTEGER)) % 4 = 0',
  numbers: ['pickup_hour', 'passenger_count', 'trip_time_in_secs', 'trip_distance', 'fare_amount'],
  categories: ['payment_type', 'TrafficTimeBins'],
};

const FLIGHTS = {
  where: 'true',
  testWhere: 'file_row_number % 4 = 3',
  numbers: ['dayofyear(date)', 'isodow(date)', 'hour(date) * 60 + minute(date)', 'distance'],
  categories: ['origin', 'destination'],
};

/** `--quick` keeps one row in so many. */
const QUICK_STRIDE = 20;

async function fromParquet(files, { where, testWhere, numbers, categories }, label, stride) {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const database = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await database.connect();
  const codes = categories.map((name) => `dense_rank() OVER (ORDER BY ${name}) - 1`);
  const result = await connection.stream(
    `SELECT ${[...numbers, ...codes, label, testWhere].map((sql) => `CAST(${sql} AS FLOAT)`).join(', ')}
     FROM read_parquet($files, filename = true, file_row_number = true)
     WHERE ${where} AND file_row_number // 4 % ${stride} = 0 ORDER BY filename, file_row_number`,
    { files },
  );
  const columns = Array.from({ length: result.columnCount }, () => []);
  for await (const chunk of result) columns.forEach((column, i) => column.push(...chunk.getColumnValues(i)));
  connection.closeSync();
  database.closeSync();
  const isTest = columns.pop();
  const levels = columns.slice(0, -1).map((column, i) => (i < numbers.length ? 0 : new Set(column).size));
  return { columns, levels, isTest: (row) => isTest[row] === 1 };
}

/** Bell-shaped features, of which 20 matter: alone, bent or in pairs. A fifth as many rows again are for testing. */
function synthetic(trainRows, features, task, seed) {
  const rows = trainRows * 1.2;
  const bell = (column) => {
    const cell = (row, draw) => toUnit(mix(mix(column, 3 * seed + draw), row));
    return Float32Array.from(
      { length: rows },
      (_, row) => 2 * (cell(row, 0) + cell(row, 1) + cell(row, 2) - 1.5),
    );
  };
  const columns = Array.from({ length: features }, (_, feature) => bell(feature));
  const label = bell(features).map((noise, row) => {
    const x = (i) => columns[Math.floor((i * features) / 20)][row];
    let signal = 0;
    for (let i = 0; i < 20; i += 4)
      signal += (x(i) + Math.sin(2 * x(i + 1)) + x(i + 2) * x(i + 3)) / (1 + i / 8);
    return task === 'binary' ? Number(signal + 2 * noise > 0) : signal + noise;
  });
  return { columns: [...columns, label], levels: columns.map(() => 0), isTest: (row) => row >= trainRows };
}

const TABLES = {
  taxi: {
    title: 'taxi tips',
    task: 'regression',
    make: (stride) =>
      fromParquet(path.join(referenceData('taxi-2013'), '*.parquet'), TAXI, 'tip_amount', stride),
  },
  durations: {
    title: 'taxi trip seconds',
    task: 'regression',
    make(stride) {
      const label = 'trip_time_in_secs';
      const numbers = TAXI.numbers.filter((name) => name !== label && name !== 'fare_amount');
      return fromParquet(
        path.join(referenceData('taxi-2013'), '*.parquet'),
        { ...TAXI, numbers },
        label,
        stride,
      );
    },
  },
  flights: {
    title: 'flights, late or not',
    task: 'binary',
    make: (stride) => {
      const file = path.join(projectRoot, 'node_modules', 'vega-datasets', 'data', 'flights-3m.parquet');
      return fromParquet(file, FLIGHTS, 'delay > 15', stride);
    },
  },
  tall: {
    title: 'synthetic',
    task: 'binary',
    make: (stride, seed) => synthetic(500_000 / stride, 28, 'binary', seed),
  },
  wide: {
    title: 'synthetic',
    task: 'regression',
    make: (stride, seed) => synthetic(50_000 / stride, 500, 'regression', seed),
  },
};

/** The tables that every learner is timed on. */
export const TABLE_NAMES = ['taxi', 'flights', 'tall', 'wide'];

/**
 * Resolves to the table's `folder`, `title`, `task` and `metric`. Throws `Missing` where its source is absent. Each
 * `seed` gives other rows of a synthetic table.
 */
export async function prepareTable(name, { quick, seed = 0 }) {
  const folder = cachePath('tables', `${name}${seed || ''}${quick ? '-quick' : ''}`);
  const description = path.join(folder, 'table.json');
  if (!existsSync(description)) {
    const { title, task, make } = TABLES[name];
    const { columns, levels, isTest } = await make(quick ? QUICK_STRIDE : 1, seed);
    mkdirSync(folder, { recursive: true });
    const rows = {};
    for (const part of ['train', 'test']) {
      const kept = [...columns[0].keys()].filter((row) => isTest(row) === (part === 'test'));
      const cells = new Float32Array(columns.length * kept.length);
      columns.forEach((column, i) =>
        kept.forEach((row, place) => (cells[i * kept.length + place] = column[row])),
      );
      writeFileSync(path.join(folder, `${part}.f32`), cells);
      rows[part] = kept.length;
    }
    const size = `${rows.train.toLocaleString('en-US')} x ${levels.length}`;
    const metric = task === 'binary' ? 'log loss' : 'RMSE';
    writeFileSync(description, JSON.stringify({ title: `${title}, ${size}`, task, metric, levels, rows }));
  }
  return { folder, ...JSON.parse(readFileSync(description, 'utf8')) };
}

/** The `columns` and `label` of the train or test part. */
export function readTablePart({ folder, levels, rows }, part) {
  const bytes = readFileSync(path.join(folder, `${part}.f32`));
  const column = (i) => new Float32Array(bytes.buffer, bytes.byteOffset + 4 * i * rows[part], rows[part]);
  return { rows: rows[part], columns: levels.map((_, i) => column(i)), label: column(levels.length) };
}
