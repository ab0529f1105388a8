import { readdirSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../errors.js';
import type { BlobInfo } from '../../storage/store.js';
import type { SourceFile } from '../types.js';
import type { BlobSource } from './blob-source.js';
import { localFile, statLocal, walkFolder } from './local-files.js';

/** This machine's files or one account's blobs. Paths have forward slashes, and that of a folder ends in one. */
export interface Place {
  isLocal: boolean;
  locationOf(path: string): string;
  /** Null when no file is there. */
  find(path: string): Promise<SourceFile | null>;
  /** The files below a folder, by their path from it. */
  filesIn(folder: string): Promise<Map<string, SourceFile>>;
  /** Some paths below a folder that nobody asked for. None if it may not be listed. */
  glance(folder: string): Promise<string[]>;
}

export function slashed(location: string): string {
  return location.split(path.sep).join('/');
}

export const LOCAL_PLACE: Place = {
  isLocal: true,
  locationOf: (found) => path.resolve(found),
  find(found) {
    const stats = statLocal(found);
    return Promise.resolve(stats?.isFile() ? localFile(path.resolve(found), stats) : null);
  },
  filesIn(folder) {
    const found = statLocal(folder)?.isDirectory() ? [...walkFolder(folder, Infinity, () => false)] : [];
    return Promise.resolve(new Map(found.flatMap(({ relative, file }) => (file ? [[relative, file]] : []))));
  },
  glance(folder) {
    try {
      return Promise.resolve(readdirSync(folder).map((name) => folder + name));
    } catch {
      return Promise.resolve([]);
    }
  },
};

export function blobFile(blob: BlobInfo, source: BlobSource): SourceFile {
  return { location: source.locationOf(blob.path), size: blob.size, version: blob.etag };
}

/** @param listed Blobs that are known already, and need no request. */
export function blobPlace(source: BlobSource, listed: BlobInfo[] = []): Place {
  const { blobs } = source;
  const known = new Map(listed.map((blob) => [blob.path, blob]));
  return {
    isLocal: false,
    locationOf: (found) => source.locationOf(found.replace(/\/$/, '')),
    async find(found) {
      const blob = known.get(found) ?? (await blobs.stat(found));
      return blob && blobFile(blob, source);
    },
    async filesIn(folder) {
      const found = await blobs.list(folder);
      return new Map(found.map((blob) => [blob.path.slice(folder.length), blobFile(blob, source)]));
    },
    async glance(folder) {
      try {
        return (await (blobs.listAsBefore?.(folder) ?? blobs.list(folder))).map((blob) => blob.path);
      } catch (error) {
        if (error instanceof UserError) return [];
        throw error;
      }
    },
  };
}
