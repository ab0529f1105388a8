import { csvChunks, csvLine } from '../ingest/csv-output.js';
import type { ColumnSpec, Frame } from '../table/frame.js';
import { encodeParquet, type OutputSpec } from './parquet-output.js';
import type { OutputFormat } from './plan.js';

export function formatOfFile(name: string): OutputFormat {
  return /\.(parquet|pq)$/i.test(name) ? 'parquet' : 'csv';
}

export function encodeOutput(
  format: OutputFormat,
  columns: OutputSpec[],
  frames: AsyncIterable<Frame>,
): AsyncIterable<Uint8Array> {
  return format === 'parquet' ? encodeParquet(columns, frames) : encodeCsv(columns, frames);
}

/** The header waits for the first rows, so that a file that cannot be scored prints nothing. */
async function* encodeCsv(columns: ColumnSpec[], frames: AsyncIterable<Frame>): AsyncGenerator<Uint8Array> {
  let header = csvLine(columns.map(({ name }) => name));
  for await (const frame of frames) {
    for (const lines of csvChunks(frame)) {
      yield Buffer.from(header + lines);
      header = '';
    }
  }
  if (header) yield Buffer.from(header);
}
