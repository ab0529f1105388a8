// A large CSV file, from the start of a process until its rows are typed, split and stored.
import { appendFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { syntheticTripsText } from '../../dist/local/demo/synthetic-trips.js';
import { compare, comparisonRows } from '../harness/compare.js';
import { formatBytes } from '../harness/markdown.js';
import { withTempFolder } from '../harness/places.js';
import { runNode } from '../harness/programs.js';

const THREADS = 2;

/** Repeats a block that is longer than a partition or a row group, so that neither side gains from the repetition. */
function writeTrips(file, { quick }) {
  const text = syntheticTripsText({ rows: quick ? 20_000 : 200_000, delimiter: ',' });
  const rows = Buffer.from(text.slice(text.indexOf('\n') + 1));
  writeFileSync(file, text);
  while (statSync(file).size < (quick ? 5e7 : 1e9)) appendFileSync(file, rows);
}

const contender = (script, file) => () =>
  withTempFolder(async (folder) => {
    const result = await runNode(script, { file, folder, threads: THREADS, target: 'tip_amount' });
    return { ...result, seconds: result.processSeconds };
  });

export function run(options) {
  return withTempFolder(async (folder) => {
    const file = path.join(folder, 'trips.csv');
    writeTrips(file, options);
    const results = await compare(
      {
        Fanfold: contender('contenders/prepare.js', file),
        'CSV to Parquet, DuckDB': contender('peers/duckdb-copy.js', file),
      },
      { ...options, secondsEach: 60 },
    );
    return [
      {
        title: `Preparing a CSV file of ${formatBytes(statSync(file).size)}, ${THREADS} cores`,
        rows: comparisonRows(results),
        notes: [
          'Synthetic trips in 27 columns; wall time from start to exit. Fanfold checks the encoding, settles types over every cell, then reads, splits, summarizes and stores every column. DuckDB takes its types from a sample.',
        ],
      },
    ];
  });
}
