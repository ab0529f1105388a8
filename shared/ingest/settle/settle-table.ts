import { suggest, UserError, type Warning } from '../../errors.js';
import { type ColumnSpec, findColumn } from '../frame.js';
import { checkColumnCount } from '../limits.js';
import { fileName, foldName, listSome, settingFor } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import type { CellFormat, Evidence, Partition, PartitionScan, Table } from '../types.js';
import { cellRules, quoteValue, rememberedFormat } from '../values/cell-rules.js';
import { addCell, countOf, mergeEvidence, noEvidence } from '../values/evidence.js';
import { settleDateOrder, settleDecimal } from './cell-format.js';
import { type FileEvidence, inferType, leadingFamily, settleType } from './column-type.js';
import { placePartitions, type ScannedFile, scannedFiles } from './files.js';

/** A column in one file. A Hive folder has no position. */
interface Occurrence {
  file: ScannedFile;
  position: number | null;
  evidence: Evidence;
}

interface SettledColumn extends ColumnSpec {
  evidence: Evidence;
  formats: CellFormat[];
  warnings: Warning[];
}

/** By name, in order of first appearance. */
function matchColumns(
  files: ScannedFile[],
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
    for (const { name, text } of file.folderValues) {
      const evidence = noEvidence();
      addCell(evidence, text, file.rows, cellRules(name, read));
      add(name, { file, position: null, evidence });
    }
  }
  return [...columns.values()];
}

function typeDifferences(
  name: string,
  type: string,
  occurrences: Occurrence[],
  shown: FileEvidence[],
): Warning[] {
  const types = shown.map((file) => inferType([file]));
  const distinct = [...new Set(types)].filter((own) => own !== null);
  // Whether a text file's numbers happen to be whole is no difference between files.
  const isChance = type === 'number' && occurrences.every(({ evidence }) => !evidence.stored);
  if (distinct.length < 2 || isChance) return [];
  const where = distinct.map((own) => `${own} in ${fileName(occurrences[types.indexOf(own)].file.location)}`);
  return [
    { code: 'types-differ', message: `Column "${name}" is ${where.join(' but ')}. It is read as ${type}.` },
  ];
}

function settleColumn(
  name: string,
  occurrences: Occurrence[],
  numbersOf: Map<ScannedFile, Evidence>,
  read: ReadOptions,
): SettledColumn {
  const column = mergeEvidence(occurrences.map(({ evidence }) => evidence));
  const remembered = rememberedFormat(name, read);
  const shown = occurrences.map(({ file, evidence }) => {
    const { piece } = file.parts[0].partition;
    const delimiter = piece.format === 'text' && !piece.convertedFrom ? piece.dialect.delimiter : undefined;
    const clues = { own: evidence, column, file: numbersOf.get(file) ?? noEvidence(), remembered, delimiter };
    const { decimal, isGuess } =
      read.decimal && delimiter ? { decimal: read.decimal, isGuess: false } : settleDecimal(clues);
    const isGrouped = countOf(evidence, decimal === '.' ? 'pointOrGroup' : 'commaOrGroup') === 0;
    return { evidence, isGrouped, isGuess, decimal, dates: settleDateOrder(clues) };
  });
  const declared = settingFor(read.types, name);
  const type = settleType(shown, declared);
  const isNumeric = type === 'integer' || type === 'number';

  const formats = shown.map(({ decimal, dates }, index): CellFormat => {
    const format =
      isNumeric && decimal !== (read.decimal ?? '.') ? { decimal } : type === 'text' ? {} : dates;
    const { file, position } = occurrences[index];
    if (position !== null && Object.keys(format).length > 0) file.formats[position] = format;
    return format;
  });

  const warnings = declared ? [] : typeDifferences(name, type, occurrences, shown);
  const guess = isNumeric ? shown.find(({ isGuess }) => isGuess) : undefined;
  if (guess) {
    const message = `In column "${name}", nothing tells a decimal mark from a thousands separator, so "${guess.decimal}" was taken for the decimal mark. Set read.decimal if it is not.`;
    warnings.push({ code: 'decimal-guessed', message });
  }
  const { share, kinds } = leadingFamily(column);
  if (!declared && type === 'text' && share >= 0.5 && column.examples.text !== undefined) {
    const kind = kinds[0] === 'date' ? 'date' : kinds[0] === 'boolean' ? 'boolean' : 'number';
    const message = `Column "${name}" is read as text because of values such as ${quoteValue(column.examples.text)}, though ${Math.floor(share * 100)}% of it are ${kind}s. To read it as ${kind}s, list such values in read.nulls, or set read.types.`;
    warnings.push({ code: 'mixed-column', message });
  }
  return { name, type, evidence: column, formats, warnings };
}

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
  return (['types', 'dateFormats'] as const).flatMap((setting) =>
    Object.keys(read[setting] ?? {})
      .filter((name) => !findColumn(columns, name))
      .map((name) => ({
        code: 'unknown-column',
        message: `read.${setting} names "${name}", which is no column. ${suggest(name, names)}`,
      })),
  );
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

/** Settles one schema over all the files. `scans` are in the order of `partitions`. */
export function settleTable(partitions: Partition[], scans: PartitionScan[], read: ReadOptions): Table {
  const noticed: Warning[] = [];
  const files = scannedFiles(partitions, scans, read, noticed).filter(({ rows }) => rows > 0);
  if (files.length === 0) {
    throw new UserError(
      'no-rows',
      `${partitions[0].file.location} has a header but no rows. Give a table with at least one row.`,
    );
  }
  const matched = matchColumns(files, read);
  checkColumnCount(matched.length, 'The data');
  const isNumbers = (evidence: Evidence): boolean => leadingFamily(evidence).share >= 0.9;
  const numbersOf = new Map(files.map((file) => [file, mergeEvidence(file.evidence.filter(isNumbers))]));
  const settled = matched.map(({ name, occurrences }) => settleColumn(name, occurrences, numbersOf, read));
  const columns = settled.map(({ name, type }) => ({ name, type }));

  const spelledWith = (test: (format: CellFormat) => boolean): string[] =>
    settled.filter(({ formats }) => formats.some(test)).map(({ name }) => name);
  const [dayFirst, monthFirst] = (['dayFirst', 'monthFirst'] as const).map((order) =>
    spelledWith((format) => format.order === order),
  );
  const remembered = {
    decimalComma: spelledWith(({ decimal }) => decimal === ','),
    dayFirst: dayFirst.filter((name) => !monthFirst.includes(name)),
    monthFirst: monthFirst.filter((name) => !dayFirst.includes(name)),
  };
  return {
    columns,
    partitions: files.flatMap(placePartitions),
    read: { remembered, ...read },
    warnings: [
      ...withoutRepeats(noticed, files),
      ...absences(files, columns),
      ...settled.flatMap(({ warnings }) => warnings),
      ...markerCounts(settled),
      ...unknownSettings(columns, read),
    ],
  };
}
