import { UserError, type Warning } from '../../errors.js';
import { checkColumnCount } from '../limits.js';
import { foldName, tableNames } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import type { CellFormat, Evidence, Partition, PartitionScan, Table } from '../types.js';
import { cellRules } from '../values/cell-rules.js';
import { countOf, folderEvidence } from '../values/evidence.js';
import { placePartitions, type ScannedFile, scannedFiles } from './files.js';
import { type Occurrence, settleColumn, type SettledColumn } from './settle-column.js';
import { tableWarnings } from './warnings.js';

/** By name: those of `order` first, then in order of first appearance. */
function matchColumns(
  files: ScannedFile[],
  order: string[],
  read: ReadOptions,
): { name: string; occurrences: Occurrence[] }[] {
  const columns = new Map<string, { name: string; occurrences: Occurrence[] }>();
  const add = (name: string, occurrence: Occurrence): void => {
    const column = columns.get(foldName(name)) ?? { name, occurrences: [] };
    column.occurrences.push(occurrence);
    columns.set(foldName(name), column);
  };
  for (const file of files) {
    file.names.forEach(
      (name, position) => name !== null && add(name, { file, position, evidence: file.evidence[position] }),
    );
    for (const value of file.folderValues) {
      const evidence = folderEvidence(value, file.rows, cellRules(value.name, read));
      add(value.name, { file, position: null, evidence });
    }
  }
  const ordered = tableNames(order, read).flatMap((name) => columns.get(foldName(name ?? '')) ?? []);
  return [...new Set([...ordered, ...columns.values()])];
}

/** How the columns were spelled, for new data that does not show it. */
function rememberedOf(columns: SettledColumn[], partitions: Partition[]): ReadOptions['remembered'] {
  const spelledWith = (test: (format: CellFormat, evidence: Evidence) => boolean): string[] =>
    columns
      .filter(
        ({ type, readings }) =>
          type !== 'text' && readings.some(({ format, evidence }) => test(format, evidence)),
      )
      .map(({ name }) => name);
  const dayFirst = spelledWith(({ order }) => order === 'dayFirst');
  const monthFirst = spelledWith(({ order }) => order === 'monthFirst');
  const dottedMonthFirst = spelledWith(
    ({ order }, evidence) => order === 'monthFirst' && countOf(evidence, 'dottedMonthFirst') > 0,
  );
  const codePages = [...new Set(partitions.flatMap(({ codePage }) => codePage ?? []))];
  return {
    ...(codePages.length === 1 && { codePage: codePages[0] }),
    ...(dottedMonthFirst.length > 0 && { dottedMonthFirst }),
    decimalComma: spelledWith(({ decimal }) => decimal === ','),
    dayFirst: dayFirst.filter((name) => !monthFirst.includes(name)),
    monthFirst: monthFirst.filter((name) => !dayFirst.includes(name)),
  };
}

function meaningsOf(columns: SettledColumn[]): ReadOptions['meanings'] {
  return Object.fromEntries(
    columns.flatMap(({ name, type, meaning }) => (meaning && type !== 'text' ? [[name, meaning]] : [])),
  );
}

/** Settles one schema over all the files. `scans` are in the order of `partitions`. */
export function settleTable(partitions: Partition[], scans: PartitionScan[], read: ReadOptions): Table {
  const noticed: Warning[] = [];
  const files = scannedFiles(partitions, scans, read, noticed).filter(({ rows }) => rows > 0);
  if (files.length === 0) {
    const { location, delta } = partitions[0].file;
    const finding = delta ? `The Delta table ${delta.table} has` : `${location} has a header but`;
    throw new UserError('no-rows', `${finding} no rows. Give a table with at least one row.`);
  }
  const matched = matchColumns(files, [...new Set(partitions[0].columnOrder)], read);
  checkColumnCount(matched.length, 'The data');
  const settled = matched.map(({ name, occurrences }) => settleColumn(name, occurrences, read));
  for (const { file, position, format } of settled.flatMap(({ readings }) => readings)) {
    if (position !== null && Object.keys(format).length > 0) file.formats[position] = format;
  }
  const remembering = { remembered: rememberedOf(settled, partitions), ...read };
  if (!read.remembered) remembering.meanings = meaningsOf(settled);
  // The version was this table's, and says nothing of data that is read like it.
  delete remembering.version;
  return {
    columns: settled.map(({ name, type }) => ({ name, type })),
    partitions: files.flatMap(placePartitions),
    read: remembering,
    warnings: tableWarnings(noticed, files, settled, read),
  };
}
