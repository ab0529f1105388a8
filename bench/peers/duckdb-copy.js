// DuckDB's own conversion of a CSV file to Parquet, with its default settings.
import path from 'node:path';
import duckdb from '@duckdb/node-bindings';
import { peakBytes } from '../harness/peak-memory.js';

const { file, folder, threads } = JSON.parse(process.argv[2]);
const quoted = (text) => `'${text.replaceAll("'", "''")}'`;
const connection = await duckdb.connect(await duckdb.open());
await duckdb.query(connection, `SET autoinstall_known_extensions = false; SET threads = ${threads}`);
await duckdb.query(
  connection,
  `COPY (FROM read_csv(${quoted(file)})) TO ${quoted(path.join(folder, 'copy.parquet'))}`,
);
console.log(JSON.stringify({ version: duckdb.library_version().slice(1), peakBytes: peakBytes() }));
