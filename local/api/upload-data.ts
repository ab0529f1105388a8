import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { UploadFolder } from '../../functions/http/uploads.js';
import { UserError } from '../../shared/errors.js';
import { isUrl } from '../../shared/ingest/locations.js';
import { isDataInFolder, listLocal, mayBeInStore } from '../../shared/ingest/sources/list-files.js';
import { isDeltaLogFile } from '../../shared/ingest/sources/table-folders.js';
import type { SourceFile } from '../../shared/ingest/types.js';
import { MAX_UPLOAD_BYTES, uploadFolder } from '../../shared/runs/uploads.js';
import { contentKey } from '../../shared/storage/content-key.js';
import { mapInParallel } from '../../shared/storage/in-parallel.js';
import { MEBIBYTE } from '../../shared/units.js';
import { apiPath, type ApiClient } from './client.js';

export interface UploadOptions {
  /** The folder that relative paths start from. */
  baseDir: string;
  signal: AbortSignal;
  onNotice: (text: string) => void;
}

const UPLOADS_AT_ONCE = 4;

/**
 * The files' paths below the folder that they share, which keeps their order. Hive folders (`year=2024`) hold
 * columns, so they are never cut off, and neither is the log of a Delta table.
 */
export function namesInFolder(files: SourceFile[]): string[] {
  const paths = files.map(({ location }) => location.split(path.sep));
  const [first] = paths;
  const isShared = (part: string, depth: number): boolean =>
    !part.includes('=') &&
    part !== '_delta_log' &&
    paths.every((other) => other[depth] === part && depth < other.length - 1);
  const cut = first.findIndex((part, depth) => !isShared(part, depth));
  return paths.map((parts) => parts.slice(cut).join('/'));
}

function checkSizes(files: SourceFile[]): void {
  const large = files.find(({ size }) => size > MAX_UPLOAD_BYTES);
  if (!large) return;
  throw new UserError(
    'file-too-large',
    `${large.location} is over the ${MAX_UPLOAD_BYTES / MEBIBYTE} MiB that --url can send. Copy it into the app's storage, with azcopy for example, and name it as <container>/<path>.`,
  );
}

/** Uploads into a folder of no recipe, named by the files' versions: unchanged data is neither sent nor parsed again. */
async function uploadFiles(
  client: ApiClient,
  files: SourceFile[],
  options: UploadOptions,
): Promise<string[]> {
  checkSizes(files);
  const folder = `cli-${contentKey(files).slice(0, 16)}`;
  const names = namesInFolder(files);
  const present = await client.call<UploadFolder>('GET', `uploads/${folder}`, { query: { profile: false } });
  const presentNames = new Set(present.files.map(({ name }) => name));
  const missing = [...files.keys()].filter((index) => !presentNames.has(names[index]));
  if (missing.length > 0)
    options.onNotice(`Uploading ${missing.length} of ${files.length} files to ${client.url}`);

  const send = async (index: number): Promise<void> => {
    if (options.signal.aborted) return;
    const body = await readFile(files[index].location);
    await client.call('PUT', apiPath('uploads', folder, ...names[index].split('/')), { body });
  };
  await mapInParallel(missing, send, UPLOADS_AT_ONCE);
  // Reading a folder passes over names such as _data.csv, so those that were asked for are named one by one.
  const passedOver = names
    .filter((name) => !isDataInFolder(name) && !isDeltaLogFile(name))
    .map((name) => uploadFolder(folder) + name);
  return passedOver.length < names.length ? [uploadFolder(folder), ...passedOver] : passedOver;
}

/** Uploads the local files among some locations, and returns the locations under which the app finds all of them. */
export async function uploadLocalData(
  client: ApiClient,
  locations: string[],
  options: UploadOptions,
): Promise<string[]> {
  const remote: string[] = [];
  const local = new Map<string, SourceFile>();
  for (const location of locations) {
    const files = isUrl(location) ? [] : await listLocal(location, options.baseDir);
    for (const file of files) local.set(file.location, file);
    if (files.length > 0) continue;
    if (!isUrl(location) && !mayBeInStore(location)) {
      throw new UserError('no-files', `No data files were found at "${location}". Check the path.`);
    }
    remote.push(location);
  }
  return local.size === 0
    ? remote
    : [...(await uploadFiles(client, [...local.values()], options)), ...remote];
}
