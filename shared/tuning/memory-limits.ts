import { MEBIBYTE } from '../units.js';

/** The runtime, DuckDB and the buffers of one download. */
const RUNTIME_BYTES = 200 * MEBIBYTE;

/** What a worker may spend on keeping decoded blobs for its next activity. */
export function cacheBytes(workerMemoryBytes: number): number {
  return Math.ceil(Math.min(workerMemoryBytes / 6, 256 * MEBIBYTE));
}

/** What is left of a worker's memory for one fit. */
export function bytesForFit(workerMemoryBytes: number): number {
  return Math.max(workerMemoryBytes / 2, workerMemoryBytes - RUNTIME_BYTES - cacheBytes(workerMemoryBytes));
}
