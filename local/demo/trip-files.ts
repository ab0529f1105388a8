import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { UserError } from '../../shared/errors.js';
import { listLocal } from '../../shared/ingest/sources/list-files.js';
import type { SourceFile } from '../../shared/ingest/types.js';
import { syntheticTripsText } from './synthetic-trips.js';

export const SYNTHETIC_ROWS = 100_000;
const SYNTHETIC_FILES = 4;

export async function writeSyntheticTrips(folder: string): Promise<void> {
  for (let seed = 1; seed <= SYNTHETIC_FILES; seed++) {
    const text = syntheticTripsText({ rows: SYNTHETIC_ROWS / SYNTHETIC_FILES, seed });
    await writeFile(path.join(folder, `synthetic-trips-${seed}.tsv`), text);
  }
}

/** @param locations Files, folders or globs. */
export async function findTripFiles(locations: string[]): Promise<SourceFile[]> {
  const found = new Map<string, SourceFile>();
  for (const location of locations) {
    const files = await listLocal(location, process.cwd());
    if (files.length === 0) {
      throw new UserError('no-files', `No data files were found at "${location}". Check the path.`);
    }
    for (const file of files) found.set(file.location, file);
  }
  return [...found.values()];
}
