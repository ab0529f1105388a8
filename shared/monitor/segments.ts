import { randomUUID } from 'node:crypto';
import type { BlobInfo, BlobStore } from '../storage/store.js';

// All that is kept of live predictions lies in segments, at monitor/<model>/<part>/<day>/<id>. A segment has one writer,
// who writes it whole and again as it grows. So writers never contend, a repeated write is harmless, and readers add up.

export const MONITOR_FOLDER = 'monitor/';

export type Part = 'counts' | 'answers' | 'outcomes' | 'log';

/** The UTC date, such as 2026-03-14. */
export const dayOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

/** Ids sort by the time of day at which their segment was begun. */
export function segmentId(time: number, writer: string = randomUUID()): string {
  return `${new Date(time).toISOString().slice(11, 23).replace(/\D/g, '')}-${writer}`;
}

export function segmentPath(model: string, part: Part, day: string, id: string): string {
  return `${MONITOR_FOLDER}${model}/${part}/${day}/${id}.${part === 'log' ? 'jsonl' : 'json'}`;
}

export interface SegmentBlob extends BlobInfo {
  day: string;
}

/**
 * Oldest first.
 * @param days The first and the last.
 */
export async function listSegments(
  store: BlobStore,
  model: string,
  part: Part,
  [from, to]: [string, string],
): Promise<SegmentBlob[]> {
  const folder = `${MONITOR_FOLDER}${model}/${part}/`;
  const differ = [...from].findIndex((character, i) => character !== to[i]);
  return (await store.list(folder + from.slice(0, differ < 0 ? undefined : differ)))
    .map((blob) => ({ ...blob, day: blob.path.slice(folder.length).split('/')[0] }))
    .filter(({ day }) => from <= day && day <= to);
}
