import path from 'node:path';
import { UserError } from '../../errors.js';
import type { BlobInfo } from '../../storage/store.js';
import { MAX_FILES } from '../limits.js';
import { isUrl, splitSecrets } from '../locations.js';
import type { ReadContext, SourceFile } from '../types.js';
import { openBlobSource } from './blob-source.js';
import { localFile, statLocal, walkFolder } from './local-files.js';

/** Hidden files, the bookkeeping of Spark and Hadoop, and Office's lock files. A Hive folder may start with `_`. */
const BOOKKEEPING = /^(\.|_[^=]*$|~\$)|\.crc$|_\$folder\$$|^(thumbs\.db|desktop\.ini)$/i;
/** What people keep beside their data. Passed over in a folder, but not when a glob asks for it. */
const DOCUMENT =
  /(^|\/)(readme|license)(\.txt)?$|\.(md|ya?ml|html?|pdf|png|jpe?g|docx?|py|ipynb|sql|names)$/i;
const CONTAINER_PATH = /^[a-z0-9][a-z0-9-]{1,61}[a-z0-9](\/|$)/;

/** A folder, and which of the paths below it are wanted. */
interface Selection {
  folder: string;
  depth: number;
  includes(relative: string): boolean;
}

async function selectionOf(location: string, isFolder: boolean): Promise<Selection> {
  const parts = location.split('/');
  const firstGlob = isFolder ? -1 : parts.findIndex((part) => /[*?[{]/.test(part));
  if (firstGlob < 0)
    return { folder: location, depth: Infinity, includes: (relative) => !DOCUMENT.test(relative) };

  const { default: picomatch } = await import('picomatch');
  const glob = parts.slice(firstGlob).join('/').replace(/\/$/, '');
  // As in Spark, a glob that matches a folder takes the files in it.
  const [matchesFile, matchesFolder] = [glob, `${glob}/*`].map((pattern) =>
    picomatch(pattern, { noextglob: true }),
  );
  return {
    folder: parts.slice(0, firstGlob).join('/') + (firstGlob > 0 ? '/' : ''),
    depth: glob.includes('**') ? Infinity : parts.length - firstGlob + 1,
    includes: (relative) => matchesFile(relative) || (matchesFolder(relative) && !DOCUMENT.test(relative)),
  };
}

function checkFileCount(count: number, location: string): void {
  if (count <= MAX_FILES) return;
  throw new UserError(
    'too-many-files',
    `${location} holds more than ${MAX_FILES} files, which is the limit. Name a smaller folder or a glob.`,
  );
}

export async function listLocal(location: string, root: string): Promise<SourceFile[]> {
  const absolute = path.resolve(root, location);
  const stats = statLocal(absolute);
  if (stats?.isFile()) return [localFile(absolute, stats)];
  if (stats && !stats.isDirectory()) {
    throw new UserError(
      'not-a-file',
      `${location} is a pipe or a device, and data is read more than once. Save it to a file.`,
    );
  }
  const selection = await selectionOf(location.split(path.sep).join('/'), stats !== null);
  const folder = path.resolve(root, selection.folder);
  if (!statLocal(folder)?.isDirectory()) return [];
  const files: SourceFile[] = [];
  for (const { relative, file } of walkFolder(folder, selection.depth, (name) => BOOKKEEPING.test(name))) {
    if (selection.includes(relative)) checkFileCount(files.push(file), location);
  }
  return files;
}

async function listBlobs(location: string, context: ReadContext): Promise<SourceFile[]> {
  const source = await openBlobSource(location, context);
  const asFile = (blob: BlobInfo): SourceFile => ({
    location: source.locationOf(blob.path),
    size: blob.size,
    version: blob.etag,
  });
  const mayBeBlob = /^[^*]+\/[^*]*[^*/]$/.test(source.path);
  const blob = mayBeBlob ? await source.blobs.stat(source.path) : null;
  // Hadoop marks a folder with an empty blob of the same name.
  if (blob && blob.size > 0) return [asFile(blob)];

  const selection = await selectionOf(source.path, false);
  const prefix = selection.folder.replace(/\/?$/, '/');
  const found = (await source.blobs.list(prefix)).filter((listed) => {
    const relative = listed.path.slice(prefix.length);
    return !relative.split('/').some((name) => BOOKKEEPING.test(name)) && selection.includes(relative);
  });
  checkFileCount(found.length, location);
  return (found.length === 0 && blob ? [blob] : found).map(asFile);
}

export function mayBeInStore(location: string): boolean {
  return CONTAINER_PATH.test(location) && !/(^|\/)\.\.?(\/|$)|\/\/|\\/.test(location);
}

function checkLocalAccess(location: string, { access }: ReadContext): void {
  if (access.localRoot !== null || isUrl(location) || mayBeInStore(location)) return;
  throw new UserError(
    'forbidden-location',
    `${location} is a local path, which this run may not read. Upload the data and name it as <container>/<path>.`,
  );
}

/** Throws if a run without local files may not read the location. It sends no request, so the data need not exist yet. */
export async function checkBlobAccess(location: string, context: ReadContext): Promise<void> {
  checkLocalAccess(location, context);
  await openBlobSource(location, context);
}

/** Whether reading a folder takes the file at this path below it. */
export function isDataInFolder(relative: string): boolean {
  return !relative.split('/').some((name) => BOOKKEEPING.test(name)) && !DOCUMENT.test(relative);
}

async function listLocation(location: string, context: ReadContext): Promise<SourceFile[]> {
  const { localRoot } = context.access;
  if (isUrl(location)) return listBlobs(location, context);
  checkLocalAccess(location, context);
  const local = localRoot === null ? [] : await listLocal(location, localRoot);
  return local.length === 0 && mayBeInStore(location) ? listBlobs(location, context) : local;
}

/** The files that the locations name, each once and sorted. A local path wins over a `container/path` like it. */
export async function listFiles(given: string[], context: ReadContext): Promise<SourceFile[]> {
  const { locations, sasTokens } = splitSecrets(given);
  const access = { ...context.access, sasTokens: { ...context.access.sasTokens, ...sasTokens } };
  const files = new Map<string, SourceFile>();
  for (const location of locations) {
    const found = location.trim() === '' ? [] : await listLocation(location, { ...context, access });
    if (found.length === 0) {
      const from = access.localRoot !== null && !isUrl(location) && !path.isAbsolute(location);
      const remedy = isUrl(location)
        ? 'Check the URL, and add a SAS token if the container is private.'
        : 'Check the path.';
      throw new UserError(
        'no-files',
        `No data files were found at "${location}"${from ? ` in ${access.localRoot}` : ''}. ${remedy}`,
      );
    }
    for (const file of found) files.set(file.location, file);
  }
  return [...files.values()].sort((a, b) => (a.location < b.location ? -1 : 1));
}
