import { suggest, type Warning } from '../../errors.js';
import { type ColumnSpec, findColumn } from '../../table/frame.js';
import { fileName, foldName, listSome } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { quoteValue } from '../values/cell-rules.js';
import type { ScannedFile } from './files.js';
import type { SettledColumn } from './settle-column.js';

const MAX_WARNINGS_OF_A_KIND = 10;

/** One warning for each set of columns that some files lack. */
function absences(files: ScannedFile[], columns: ColumnSpec[]): Warning[] {
  const lackedBy = new Map<string, string[]>();
  for (const file of files) {
    const present = new Set(
      [...file.names, ...file.folderValues.map(({ name }) => name)].map((name) => foldName(name ?? '')),
    );
    const lacked = listSome(columns.map(({ name }) => name).filter((name) => !present.has(foldName(name))));
    if (lacked) lackedBy.set(lacked, [...(lackedBy.get(lacked) ?? []), fileName(file.location)]);
  }
  return [...lackedBy].map(([lacked, names]) => ({
    code: 'columns-differ',
    message: `${listSome(names)} ${names.length === 1 ? 'lacks' : 'lack'} columns that other files have: ${lacked}. If a column changed its name, map it with read.rename.`,
  }));
}

function markerCounts(columns: SettledColumn[]): Warning[] {
  const marked = columns.filter(({ type, evidence }) => type !== 'text' && evidence.counts.marker);
  const counts = marked.map(({ name, evidence }) => `${evidence.counts.marker} in "${name}"`);
  if (marked.length === 0) return [];
  const message = `Markers such as ${quoteValue(marked[0].evidence.examples.marker ?? '')} were read as missing values: ${listSome(counts)}.`;
  return [{ code: 'missing-markers', message }];
}

/** A model's settings name columns, such as its target, that new data need not have. */
function unknownSettings(columns: ColumnSpec[], read: ReadOptions): Warning[] {
  if (read.remembered) return [];
  const names = columns.map(({ name }) => name);
  return (['types', 'dateFormats', 'meanings'] as const).flatMap((setting) =>
    Object.keys(read[setting] ?? {})
      .filter((name) => !findColumn(columns, name))
      .map((name) => ({
        code: 'unknown-column',
        message: `read.${setting} names "${name}", which is no column. ${suggest(name, names)}`,
      })),
  );
}

/** An old name may be gone from newer files, so only a pair of which neither name occurs is a mistake. */
function unusedRenames(columns: ColumnSpec[], read: ReadOptions): Warning[] {
  if (read.remembered) return [];
  const names = columns.map(({ name }) => name);
  return Object.entries(read.rename ?? {})
    .filter(([, name]) => !findColumn(columns, name))
    .map(([old]) => ({
      code: 'unknown-column',
      message: `read.rename names "${old}", which is no column. ${suggest(old, names)}`,
    }));
}

/** The same remark about many files is made once. */
function withoutRepeats(warnings: Warning[], files: ScannedFile[]): Warning[] {
  const locations = new Set(files.map(({ location }) => location));
  const groups = new Map<string, { code: string; sources: string[] }>();
  for (const { code, message } of warnings) {
    const source = message.slice(0, Math.max(0, message.indexOf(': ')));
    const remark = locations.has(source) ? message.slice(source.length) : message;
    const group = groups.get(remark) ?? { code, sources: [] };
    if (locations.has(source)) group.sources.push(fileName(source));
    groups.set(remark, group);
  }
  return [...groups].map(([remark, { code, sources }]) => ({ code, message: listSome(sources) + remark }));
}

function capped(warnings: Warning[]): Warning[] {
  return [...new Set(warnings.map(({ code }) => code))].flatMap((code) => {
    const alike = warnings.filter((warning) => warning.code === code);
    const more = alike.length - MAX_WARNINGS_OF_A_KIND;
    if (more <= 1) return alike;
    return [
      ...alike.slice(0, MAX_WARNINGS_OF_A_KIND),
      { code, message: `There are ${more} more warnings like the last.` },
    ];
  });
}

/** @param noticed What planning noticed about single files. */
export function tableWarnings(
  noticed: Warning[],
  files: ScannedFile[],
  columns: SettledColumn[],
  read: ReadOptions,
): Warning[] {
  return capped([
    ...withoutRepeats(noticed, files),
    ...absences(files, columns),
    ...columns.flatMap(({ warnings }) => warnings),
    ...markerCounts(columns),
    ...unknownSettings(columns, read),
    ...unusedRenames(columns, read),
  ]);
}
