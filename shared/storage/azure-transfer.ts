import type { BlobClient, RestError } from '@azure/storage-blob';
import type { ByteRange } from './store.js';

/** A blob has at most 50,000 blocks, so a stream may reach 400 GB. */
export const BLOCK_BYTES = 8 * 2 ** 20;
const ATTEMPTS = 5;
const STALL_MS = 60_000;
const SLOWEST_BYTES_PER_MS = 50;

/** The SDK has no timeout of its own: on a dead connection it would wait for ever. */
export function deadline(bytes = 0): { abortSignal: AbortSignal } {
  return { abortSignal: AbortSignal.timeout(STALL_MS + Math.ceil(bytes / SLOWEST_BYTES_PER_MS)) };
}

/** How the SDK reports a reply in XML, be it a listing or an error, whose connection dropped. */
export const isCutOff = (error: unknown): boolean =>
  (error as RestError).code === 'PARSE_ERROR' && (error as RestError).response === undefined;

/** The SDK repeats a request that gets no reply, but gives up on a reply that is cut off. This starts it over. */
export async function untilWhole<T>(request: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request();
    } catch (error) {
      if (!isCutOff(error) || attempt === ATTEMPTS) throw error;
    }
  }
}

/** Every item of a listing that may span pages. */
export function listed<Item>(open: () => AsyncIterable<Item>): Promise<Item[]> {
  return untilWhole(async () => {
    const items: Item[] = [];
    for await (const item of open()) items.push(item);
    return items;
  });
}

/** A blob's bytes arrive as a stream, after the SDK has returned. One that stalls or is cut off starts over. */
export async function download(
  blob: BlobClient,
  range?: ByteRange,
): Promise<{ bytes: Uint8Array; etag?: string }> {
  for (let attempt = 1; ; attempt++) {
    const stalled = new AbortController();
    const watchdog = setTimeout(() => stalled.abort(), STALL_MS);
    let hasBegun = false;
    try {
      const response = await untilWhole(() =>
        blob.download(range?.offset, range?.length, { abortSignal: stalled.signal }),
      );
      hasBegun = true;
      const bytes = new Uint8Array(response.contentLength ?? 0);
      let filled = 0;
      for await (const chunk of response.readableStreamBody as AsyncIterable<Buffer>) {
        bytes.set(chunk, filled);
        filled += chunk.length;
        watchdog.refresh();
      }
      if (filled < bytes.length) throw new Error(`the download stopped at byte ${filled} of ${bytes.length}`);
      return { bytes, etag: response.etag };
    } catch (error) {
      if (!hasBegun || attempt === ATTEMPTS) throw error;
    } finally {
      clearTimeout(watchdog);
    }
  }
}

/** Regroups chunks into full blocks and a last short one. Each block overwrites the one before. */
export async function* inBlocks(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const block = new Uint8Array(BLOCK_BYTES);
  let filled = 0;
  for await (let chunk of chunks) {
    while (chunk.length > 0) {
      const piece = chunk.subarray(0, BLOCK_BYTES - filled);
      block.set(piece, filled);
      filled += piece.length;
      chunk = chunk.subarray(piece.length);
      if (filled < BLOCK_BYTES) continue;
      yield block;
      filled = 0;
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}
