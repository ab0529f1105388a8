// DuckDB's own left join of two Parquet files and its copy to a third, with its default settings.
import path from 'node:path';
import duckdb from '@duckdb/node-bindings';
import { peakBytes } from '../harness/peak-memory.js';

const { trips, fares, key, folder, threads } = JSON.parse(process.argv[2]);
const quoted = (text) => `'${text.replaceAll("'", "''")}'`;
const connection = await duckdb.connect(await duckdb.open());
await duckdb.query(connection, `SET autoinstall_known_extensions = false; SET threads = ${threads}`);
await duckdb.query(
  connection,
  `COPY (FROM read_parquet(${quoted(trips)}) trips LEFT JOIN read_parquet(${quoted(fares)}) fares USING (${key})) TO ${quoted(path.join(folder, 'joined.parquet'))}`,
);
const { user, system } = process.cpuUsage();
console.log(
  JSON.stringify({
    version: duckdb.library_version().slice(1),
    cpuSeconds: (user + system) / 1e6,
    peakBytes: peakBytes(),
  }),
);
