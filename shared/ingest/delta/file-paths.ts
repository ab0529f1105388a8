import path from 'node:path';
import { UserError } from '../../errors.js';
import { decodePath, formatBlobUrl, tryBlobUrl } from '../locations.js';
import { openBlobSource } from '../sources/blob-source.js';
import { blobPlace, type Place } from '../sources/place.js';
import type { ReadContext, SourceFile } from '../types.js';
import type { ActionOf } from './actions.js';
import { decodeZ85 } from './bitmap.js';

/** A table's folder in its place, with a closing slash. */
export interface TableFolder {
  place: Place;
  root: string;
}

const HAS_SCHEME = /^[a-z][a-z0-9+.-]+:\//i;
const UUID_CHARACTERS = 20;

/** What a URI in the log points to, however it is spelled: a path in the table's place, or else a URL. */
export function resolveUri(uri: string, { place, root }: TableFolder): string {
  if (/^(file:)?\//i.test(uri))
    return decodePath(uri.replace(/^(file:)?\/+/i, '/')).replace(/^\/(?=[a-z]:)/i, '');
  if (!HAS_SCHEME.test(uri)) return path.posix.normalize(root + decodePath(uri));
  const url = tryBlobUrl(uri);
  if (!url) return uri.replace(/\?.*/s, '');
  const location = formatBlobUrl(url.endpoint, url.path);
  return location === place.locationOf(url.path) ? url.path : location;
}

/** A shallow clone points into another table, which the run must be allowed to read as well. Null if nothing is there. */
export async function findFile(
  resolved: string,
  folder: TableFolder,
  context: ReadContext,
): Promise<SourceFile | null> {
  const { place, root } = folder;
  if (resolved.startsWith(root)) return place.find(resolved);
  if (tryBlobUrl(resolved)) {
    const source = await openBlobSource(resolved, context);
    return blobPlace(source).find(source.path);
  }
  if (place.isLocal && !HAS_SCHEME.test(resolved)) return place.find(resolved);
  throw new UserError(
    'forbidden-location',
    `The Delta table ${place.locationOf(root)} has a file outside its folder, at ${resolved}, which cannot be read from here. Make a deep copy of the table.`,
  );
}

/** The URI of a deletion vector that is not inline. Null if it is spelled wrongly. */
export function deletionsUri({
  storageType,
  pathOrInlineDv: text,
}: NonNullable<ActionOf<'add'>['deletionVector']>): string | null {
  if (storageType === 'p') return text;
  const hex = decodeZ85(text.slice(-UUID_CHARACTERS))?.toString('hex');
  if (hex?.length !== 32) return null;
  const prefix = text.slice(0, -UUID_CHARACTERS);
  const uuid = hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return `${prefix && `${prefix.replaceAll('%', '%25')}/`}deletion_vector_${uuid}.bin`;
}
