import type { Warning } from '../../errors.js';
import { cleanName, fileName, foldName, listSome, settingFor, tableNames } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { folderValuesOf } from '../sources/hive.js';
import type { CellFormat, Evidence, Partition, PartitionScan, PlacedPartition } from '../types.js';
import { addCount, mergeEvidence, noEvidence } from '../values/evidence.js';
import { isMostlyValues } from './column-type.js';

/** All that the partitions of one file show. */
export interface ScannedFile extends Pick<PlacedPartition, 'names' | 'folderValues'> {
  location: string;
  parts: { partition: Partition; scan: PartitionScan }[];
  rows: number;
  /** By position. */
  evidence: Evidence[];
  /** Of all its columns of values together. */
  numbers: Evidence;
  formats: Record<number, CellFormat>;
}

function groupByFile(partitions: Partition[], scans: PartitionScan[]): ScannedFile['parts'][] {
  const groups = new Map<string, ScannedFile['parts']>();
  partitions.forEach((partition, index) => {
    const parts = groups.get(partition.file.location) ?? [];
    parts.push({ partition, scan: scans[index] });
    groups.set(partition.file.location, parts);
  });
  return [...groups.values()];
}

const isHeaderless = (names: Partition['names']): boolean => names.every((name) => name === '');

/** The files of a table. When a table was split into parts and only the first has the header, all take its names. */
export function scannedFiles(
  partitions: Partition[],
  scans: PartitionScan[],
  read: ReadOptions,
  warnings: Warning[],
): ScannedFile[] {
  const groups = groupByFile(partitions, scans);
  const [firstNames, ...otherNames] = groups.map(([{ partition }]) => partition.names);
  const isSplit =
    otherNames.length > 0 &&
    !isHeaderless(firstNames) &&
    otherNames.every((names) => isHeaderless(names) && names.length === firstNames.length);
  if (isSplit) {
    const [first, ...others] = groups.map(([{ partition }]) => fileName(partition.file.location));
    warnings.push({
      code: 'header-shared',
      message: `The header of ${first} also names the columns of ${listSome(others)}.`,
    });
  }

  return groups.map((parts) => {
    const { file, names: own, absent = [], shownAsPercent = [], warnings: noticed = [] } = parts[0].partition;
    warnings.push(...noticed.filter(({ code }) => !(isSplit && code === 'no-header')));
    const written = isSplit ? firstNames : own;
    const evidence = written.map((_, position) =>
      mergeEvidence(parts.map(({ scan }) => scan.columns[position] ?? noEvidence())),
    );
    for (const position of shownAsPercent) addCount(evidence[position], 'shownAsPercent', 1);
    const names = tableNames(written, read).map((name, position) => {
      const isPadding =
        cleanName(written[position] ?? '') === '' && Object.keys(evidence[position].counts).length === 0;
      return name === null || (isPadding && !settingFor(read.types, name)) ? null : name;
    });
    const taken = new Set(names.map((name) => foldName(name ?? '')));
    const folderValues = [...absent, ...folderValuesOf(file)]
      .map((value) => ({
        ...value,
        name: settingFor(read.rename, cleanName(value.name)) ?? cleanName(value.name),
      }))
      .filter(({ name }) => !taken.has(foldName(name)) && taken.add(foldName(name)));
    const rows = parts.reduce((sum, { scan }) => sum + scan.rows, 0);
    const numbers = mergeEvidence(evidence.filter(isMostlyValues));
    return { location: file.location, parts, rows, names, folderValues, evidence, numbers, formats: {} };
  });
}

export function placePartitions({ parts, names, folderValues, formats }: ScannedFile): PlacedPartition[] {
  let [firstRow, lines] = [0, 0];
  const placed = parts.map(({ partition: { file, piece, firstValues }, scan }) => {
    const firstLine = (piece.format === 'text' ? piece.linesAbove : 0) + lines + 1;
    const partition = {
      file,
      piece,
      names,
      firstValues,
      folderValues,
      formats,
      firstRow,
      rows: scan.rows,
      firstLine,
    };
    firstRow += scan.rows;
    lines += scan.lines;
    return partition;
  });
  return placed.filter((partition) => partition.rows > 0);
}
