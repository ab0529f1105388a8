// Folders whose Parquet files mean nothing without a log: the deleted and the uncommitted lie among the current ones.
import { UserError, type Warning } from '../../errors.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import { fileName, listSome } from '../names.js';
import type { ReadContext, SourceFile } from '../types.js';
import type { Place } from './place.js';

/** What a location names, before any table among it is read by its log. */
export interface Listing {
  place: Place;
  /** The location as it was given. */
  location: string;
  /** Where the search began. */
  folder: string;
  /** By path. */
  files: Map<string, SourceFile>;
  /** The paths on the way that `isTableMark`. */
  marks: string[];
  /** Whether the location asks for all of a folder at or below `folder`. */
  takesWhole(folder: string): boolean;
}

type Format = 'Delta' | 'Hudi' | 'Iceberg';

/** Delta is last and so wins, since a Delta table may also carry the others' metadata. */
const MARKS: { format: Format; folder: string; pattern: RegExp }[] = [
  {
    format: 'Iceberg',
    folder: 'metadata/',
    pattern: /^(.*\/)metadata\/(v\d+|\d{5,}-[\da-f-]{36})(\.gz)?\.metadata\.json(\.gz)?$/s,
  },
  { format: 'Hudi', folder: '.hoodie/', pattern: /^(.*?\/)\.hoodie(\/|$)/s },
  { format: 'Delta', folder: '_delta_log/', pattern: /^(.*?\/)_delta_log(\/|$)/s },
];

/** No table keeps its rows in such files, so one that is named is read as itself wherever it lies. */
const TEXT_FILE = /\.(csv|tsv|txt|jsonl?|ndjson|xlsx|gz|zip)$/i;

export function isTableMark(path: string): boolean {
  return MARKS.some(({ pattern }) => pattern.test(path));
}

/** Whether a path is that of a commit, a checkpoint or a sidecar of a Delta table. */
export function isDeltaLogFile(path: string): boolean {
  return /(^|\/)_delta_log\/(\d{20}\.[^/]*|_sidecars\/[^./][^/]*\.)(json|parquet)$/.test(path);
}

function tablesMarkedBy(paths: string[]): Map<string, Format> {
  const tables = new Map<string, Format>();
  for (const { format, pattern } of MARKS)
    for (const root of paths.flatMap((path) => pattern.exec(path)?.[1] ?? [])) tables.set(root, format);
  return tables;
}

/** The folders that a path is in, innermost first. A folder is in itself. */
function foldersAround(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1)).reverse();
}

function otherFormat(format: Format, table: string): UserError {
  return new UserError(
    'unsupported-table',
    `${table} is an Apache ${format} table, which Fanfold does not read: its Parquet files also hold deleted and replaced rows. Export it as Parquet or as a Delta table.`,
  );
}

/** Throws if the location starts inside a table. The listing has seen the marks in its own folder, unless it is of one file. */
async function checkNotInside(
  { place, location, folder, files, marks }: Listing,
  seen: Map<string, Format>,
): Promise<void> {
  if (seen.has(folder) || (marks.length === 0 && [...files.keys()].every((path) => TEXT_FILE.test(path))))
    return;
  const glances = foldersAround(folder).flatMap((above) => MARKS.map((mark) => above + mark.folder));
  const tables = tablesMarkedBy((await mapInParallel(glances, (path) => place.glance(path))).flat());
  const isInOwnTable = (path: string): boolean => foldersAround(path).some((above) => seen.has(above));
  if ([...files.keys()].every(isInOwnTable)) return;
  for (const [root, format] of tables) {
    if (format !== 'Delta') throw otherFormat(format, place.locationOf(root));
    throw new UserError(
      'inside-table',
      `${location} is inside the Delta table ${place.locationOf(root)}, and only its log says which files and rows are current. Name the table's folder, and choose rows with where.`,
    );
  }
}

/** The tables that a listing reaches, each with the listed paths in it, and the files that are in none. */
export async function findTables(
  listing: Listing,
): Promise<{ loose: SourceFile[]; tables: Map<string, string[]> }> {
  const formats = tablesMarkedBy(listing.marks);
  await checkNotInside(listing, formats);
  const loose: SourceFile[] = [];
  const whole = [...formats.keys()].filter((root) => listing.takesWhole(root));
  const tables = new Map(whole.map((root): [string, string[]] => [root, []]));
  for (const [path, file] of listing.files) {
    const root = formats.size > 0 ? foldersAround(path).find((above) => formats.has(above)) : undefined;
    if (root === undefined || (isStrayText(path, root) && !listing.takesWhole(root))) loose.push(file);
    else (tables.get(root) ?? tables.set(root, []).get(root))?.push(path);
  }
  for (const root of tables.keys()) {
    const format = formats.get(root) as Format;
    if (format !== 'Delta') throw otherFormat(format, listing.place.locationOf(root));
  }
  return { loose, tables };
}

function isStrayText(path: string, root: string): boolean {
  return TEXT_FILE.test(path) && !path.startsWith(`${root}metadata/`);
}

async function readTable(
  listing: Listing,
  [root, listed]: [string, string[]],
  version: number | undefined,
  context: ReadContext,
): Promise<SourceFile[]> {
  const { readSnapshot } = await import('../delta/snapshot.js');
  const snapshot = await readSnapshot({ place: listing.place, root }, version, context);
  const { commit, paths } = snapshot;
  const wanted = listing.takesWhole(root) ? paths : paths.filter((path) => listing.files.has(path));
  const strays = listed.filter((path) => isStrayText(path, root)).map(fileName);

  const table = commit.deltaTable.location;
  const warnings: Warning[] = [];
  if (wanted.length < paths.length) {
    const message = `${listing.location} matches ${wanted.length} of the ${paths.length} current files of the Delta table ${table}. Name its folder to read all of it.`;
    warnings.push({ code: 'part-of-table', message });
  }
  if (strays.length > 0) {
    const message = `Passed over files that are no part of the Delta table ${table}: ${listSome(strays)}. Move them out of its folder to read them.`;
    warnings.push({ code: 'not-in-table', message });
  }
  if (warnings.length > 0) commit.deltaTable.warnings = warnings;
  return [commit, ...(await mapInParallel(wanted, (path) => snapshot.open(path)))];
}

/** The listed files, with those of each Delta table replaced by what its log says. Other table formats are refused. */
export async function currentFiles(
  listing: Listing,
  version: number | undefined,
  context: ReadContext,
): Promise<SourceFile[]> {
  const { loose, tables } = await findTables(listing);
  const found = [loose];
  for (const table of tables) found.push(await readTable(listing, table, version, context));
  return found.flat();
}
