import path from 'node:path';
import { UserError } from '../../errors.js';
import { notATable } from '../file-format.js';
import { checkFileCount } from '../limits.js';
import { isUrl, splitSecrets } from '../locations.js';
import type { ReadOptions } from '../read-options.js';
import type { DataAccess, ReadContext, SourceFile } from '../types.js';
import { openBlobSource } from './blob-source.js';
import { localFile, statLocal, walkFolder } from './local-files.js';
import { blobFile, blobPlace, LOCAL_PLACE, type Place, slashed } from './place.js';
import { currentFiles, findTables, isDeltaLogFile, isTableMark, type Listing } from './table-folders.js';

/** Hidden files, the bookkeeping of Spark and Hadoop, and Office's lock files. A Hive folder may start with `_`. */
const BOOKKEEPING = /^(\.|_[^=]*$|~\$)|\.crc$|_\$folder\$$|^(thumbs\.db|desktop\.ini)$/i;
/** What people keep beside their data. Passed over in a folder, but not when a glob asks for it. */
const DOCUMENT =
  /(^|\/)(readme|license)(\.txt)?$|\.(md|ya?ml|html?|pdf|png|jpe?g|docx?|py|ipynb|sql|names)$/i;
/** Documents that someone may take for data. */
const PICTURE_OR_PAPER = /\.(pdf|png|jpe?g|docx?)$/i;
const CONTAINER_PATH = /^[a-z0-9][a-z0-9-]{1,61}[a-z0-9](\/|$)/;

/** A folder, and which of the paths below it are wanted. */
interface Selection {
  folder: string;
  depth: number;
  includes(relative: string): boolean;
  /** Whether a folder below it is wanted as a whole. Empty text is the folder itself. */
  includesFolder(relative: string): boolean;
}

async function selectionOf(location: string, isFolder: boolean): Promise<Selection> {
  const parts = location.split('/');
  const firstGlob = isFolder ? -1 : parts.findIndex((part) => /[*?[{]/.test(part));
  if (firstGlob < 0)
    return {
      folder: location,
      depth: Infinity,
      includes: (relative) => !DOCUMENT.test(relative),
      includesFolder: () => true,
    };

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
    includesFolder: (relative) => relative !== '' && matchesFile(relative),
  };
}

/** A listing, and a picture or paper that it passed over. */
type Found = Listing & { document?: string };

const isBookkeeping = (relative: string): boolean =>
  relative.split('/').some((name) => BOOKKEEPING.test(name));

function oneFile(place: Place, location: string, filePath: string, file: SourceFile): Found {
  const folder = filePath.slice(0, filePath.lastIndexOf('/') + 1);
  return { place, location, folder, files: new Map([[filePath, file]]), marks: [], takesWhole: () => false };
}

/** @param below What is in the folder. An entry without a file is one that is passed over. */
function select(
  start: Pick<Listing, 'place' | 'location' | 'folder'>,
  selection: Selection,
  below: Iterable<{ relative: string; file: SourceFile | null }>,
): Found {
  const takesWhole = (folder: string): boolean => {
    const relative = folder.slice(start.folder.length, -1);
    return folder.startsWith(start.folder) && !isBookkeeping(relative) && selection.includesFolder(relative);
  };
  const found: Found = { ...start, files: new Map(), marks: [], takesWhole };
  for (const { relative, file } of below) {
    if (isTableMark(`/${relative}`)) found.marks.push(start.folder + relative);
    if (!file) continue;
    if (selection.includes(relative)) found.files.set(start.folder + relative, file);
    else if (selection.includesFolder('') && PICTURE_OR_PAPER.test(relative))
      found.document ??= file.location;
    // Most files in a Delta table's folder may be ones that it has dropped.
    if (found.marks.length === 0) checkFileCount(found.files.size, start.location);
  }
  return found;
}

async function findLocal(location: string, root: string): Promise<Found> {
  const absolute = path.resolve(root, location);
  const stats = statLocal(absolute);
  if (stats?.isFile()) return oneFile(LOCAL_PLACE, location, slashed(absolute), localFile(absolute, stats));
  if (stats && !stats.isDirectory()) {
    throw new UserError(
      'not-a-file',
      `${location} is a pipe or a device, and data is read more than once. Save it to a file.`,
    );
  }
  const selection = await selectionOf(slashed(location), stats !== null);
  const folder = path.resolve(root, selection.folder);
  const below = statLocal(folder)?.isDirectory() ? walkFolder(folder, selection.depth, isBookkeeping) : [];
  return select(
    { place: LOCAL_PLACE, location, folder: slashed(folder).replace(/\/?$/, '/') },
    selection,
    below,
  );
}

/** The local files that a copy of a location needs: of a Delta table, the log and the files of every version. */
export async function listLocal(location: string, root: string): Promise<SourceFile[]> {
  const found = await findLocal(location, root);
  const { loose, tables } = await findTables(found);
  const files = [loose];
  for (const table of tables.keys()) {
    if (!found.takesWhole(table)) {
      throw new UserError(
        'inside-table',
        `${location} reaches into the Delta table ${LOCAL_PLACE.locationOf(table)}, which can only be sent whole. Name its folder.`,
      );
    }
    const all = [...(await LOCAL_PLACE.filesIn(table))];
    files.push(all.filter(([name]) => isDataInFolder(name) || isDeltaLogFile(name)).map(([, file]) => file));
  }
  return files.flat();
}

async function findBlobs(location: string, context: ReadContext): Promise<Found> {
  const source = await openBlobSource(location, context);
  const mayBeBlob = /^[^*]+\/[^*]*[^*/]$/.test(source.path);
  const blob = mayBeBlob ? await source.blobs.stat(source.path) : null;
  const alone = blob && oneFile(blobPlace(source), location, blob.path, blobFile(blob, source));
  // Hadoop marks a folder with an empty blob of the same name.
  if (alone && blob.size > 0) return alone;

  const selection = await selectionOf(source.path, false);
  const folder = selection.folder.replace(/\/?$/, '/');
  const listed = await source.blobs.list(folder);
  const below = listed.map((one) => {
    const relative = one.path.slice(folder.length);
    return { relative, file: isBookkeeping(relative) ? null : blobFile(one, source) };
  });
  const found = select({ place: blobPlace(source, listed), location, folder }, selection, below);
  return alone && isEmpty(found) ? alone : found;
}

function isEmpty({ files, marks }: Listing): boolean {
  return files.size === 0 && marks.length === 0;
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
  return !isBookkeeping(relative) && !DOCUMENT.test(relative);
}

async function findLocation(location: string, context: ReadContext): Promise<Found> {
  const { localRoot } = context.access;
  checkLocalAccess(location, context);
  if (isUrl(location) || localRoot === null) return findBlobs(location, context);
  const local = await findLocal(location, localRoot);
  if (!isEmpty(local) || !mayBeInStore(location)) return local;
  const stored = await findBlobs(location, context);
  return { ...stored, document: local.document ?? stored.document };
}

function nothingAt(location: string, { localRoot }: DataAccess): UserError {
  const from = localRoot !== null && !isUrl(location) && !path.isAbsolute(location);
  const remedy = isUrl(location)
    ? 'Check the URL, and add a SAS token if the container is private.'
    : 'Check the path.';
  return new UserError(
    'no-files',
    `No data files were found at "${location}"${from ? ` in ${localRoot}` : ''}. ${remedy}`,
  );
}

/** Why a file that reading a folder passes over is no table, if someone may have meant it as one. */
export function documentFault(location: string): UserError | null {
  const extension = PICTURE_OR_PAPER.exec(location)?.[1].toLowerCase();
  if (extension === undefined) return null;
  if (!/^(pdf|doc)/.test(extension)) return notATable(location, 'an image');
  return notATable(location, `a ${extension === 'pdf' ? 'PDF' : 'Word'} document`, 'Export the table as CSV');
}

/**
 * The files that the locations name, each once and sorted. A local path wins over a `container/path` like it.
 * A Delta table gives the data files of `read.version` or else of its latest, and the commit that made that version.
 */
export async function listFiles(
  given: string[],
  context: ReadContext,
  read: Pick<ReadOptions, 'version'> = {},
): Promise<SourceFile[]> {
  const { locations, sasTokens } = splitSecrets(given);
  const access = { ...context.access, sasTokens: { ...context.access.sasTokens, ...sasTokens } };
  const files = new Map<string, SourceFile>();
  for (const location of locations) {
    if (location.trim() === '') throw nothingAt(location, access);
    const found = await findLocation(location, { ...context, access });
    const current = await currentFiles(found, read.version, { ...context, access });
    if (current.length === 0) throw documentFault(found.document ?? '') ?? nothingAt(location, access);
    checkFileCount(current.length, location);
    for (const file of current) files.set(file.location, file);
  }
  return [...files.values()].sort((a, b) => (a.location < b.location ? -1 : 1));
}
