import { suggest, UserError, type Warning } from '../../errors.js';
import { ByteWindow } from '../csv/byte-window.js';
import { findTableStart } from '../csv/header.js';
import { emptyFile, type RecordStream } from '../csv/layout.js';
import { findColumn } from '../../table/frame.js';
import { listSome } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { isForEarlierModel } from '../values/meanings.js';
import type { Archive } from './archive.js';
import { fillerFor, type MergedRange, readMergedRanges } from './merged-cells.js';
import { STAGED_DIALECT, stagedRecord } from './record-writer.js';
import { readSheet, type SheetRow } from './sheet.js';
import { readWorkbook, type Workbook } from './workbook.js';

const SAMPLE_ROWS = 200;

interface OpenSheet {
  name: string;
  part: string;
  /** Its first rows. */
  top: SheetRow[];
  rest: AsyncGenerator<SheetRow[]>;
}

function candidateSheets({ sheets }: Workbook, read: ReadOptions, source: string): Workbook['sheets'] {
  if (read.sheet === undefined) return sheets.filter((sheet) => !sheet.isHidden);
  const named = findColumn(sheets, read.sheet);
  if (named) return [named];
  throw new UserError(
    'unknown-sheet',
    `${source} has no sheet "${read.sheet}". ${suggest(
      read.sheet,
      sheets.map(({ name }) => name),
    )}`,
  );
}

async function openSheet(
  { name, part }: Workbook['sheets'][number],
  rest: OpenSheet['rest'],
  skip: number,
): Promise<OpenSheet> {
  const top: SheetRow[] = [];
  while (top.length < SAMPLE_ROWS) {
    const next = await rest.next();
    if (next.done) break;
    top.push(...next.value.filter((row) => row.number > skip));
  }
  return { name, part, top, rest };
}

/** A sheet of notes has few rows with more than one cell. */
function tableRows({ top }: OpenSheet): number {
  return top.slice(0, SAMPLE_ROWS).filter(({ cells }) => cells.filter(Boolean).length > 1).length;
}

function mergeWarnings(ranges: MergedRange[], isFilled: boolean, source: string): Warning[] {
  const names = listSome(ranges.filter(({ isWide }) => isWide || !isFilled).map(({ name }) => name));
  const finding = isFilled
    ? `cells merged across columns (${names}) give their value to the first of those columns only. Unmerge and fill them if it belongs to all.`
    : `merged cells (${names}) give their value to the first cell only, as they did when this model was trained. Train it again to have them filled.`;
  return names ? [{ code: 'merged-cells', message: `${source}: ${finding}` }] : [];
}

/** Converts one sheet of a workbook: the named one, or else the first that is not far smaller than the others. */
export async function openWorkbook(
  archive: Archive,
  read: ReadOptions,
  source: string,
): Promise<RecordStream> {
  const workbook = await readWorkbook(archive, source);
  const opened: OpenSheet[] = [];
  for (const listed of candidateSheets(workbook, read, source)) {
    opened.push(
      await openSheet(listed, readSheet(archive.read(listed.part), workbook, source), read.skip ?? 0),
    );
  }
  const sheets = opened.filter(({ top }) => top.length > 0);
  const most = Math.max(...sheets.map(tableRows));
  const sheet = sheets.find((candidate) => tableRows(candidate) * 10 >= most);
  if (!sheet) throw emptyFile(source);

  const sample = sheet.top.slice(0, SAMPLE_ROWS);
  const width = Math.max(...sample.map(({ cells }) => cells.length));
  const padded = sample.map(({ cells }) => Array.from({ length: width }, (_, column) => cells[column] ?? ''));
  const { names, firstDataRow, hasExpectedNames, warnings } = findTableStart(padded, read, source);
  if (sheets.length > 1) {
    warnings.push({
      code: 'sheet-chosen',
      message: `${source}: read the sheet "${sheet.name}", one of ${sheets.length}. Set read.sheet to read another.`,
    });
  }

  // Merged titles and headers are left alone: filled, they would pass for rows.
  const dataStart = sample[firstDataRow]?.number ?? Infinity;
  const merged = (await readMergedRanges(archive.read(sheet.part))).filter(({ top }) => top >= dataStart);
  const isFilled = !isForEarlierModel(read);
  warnings.push(...mergeWarnings(merged, isFilled, source));
  const fill = fillerFor(isFilled ? merged : []);
  const shownAsPercent = new Set<number>();

  function stage(rows: SheetRow[]): Buffer {
    for (const row of rows) {
      fill(row);
      for (const column of row.percentages ?? []) if (column < names.length) shownAsPercent.add(column);
    }
    return Buffer.from(rows.map(({ number, cells }) => stagedRecord(number, cells)).join(''));
  }
  async function* convert({ top, rest }: OpenSheet): AsyncGenerator<Buffer> {
    yield stage(top.slice(firstDataRow));
    for await (const rows of rest) yield stage(rows);
  }
  const firstValues = padded[firstDataRow]?.slice(0, names.length) ?? [];
  return {
    records: new ByteWindow(convert(sheet)),
    dialect: STAGED_DIALECT,
    linesAbove: 0,
    convertedFrom: 'xlsx',
    names,
    firstValues,
    hasExpectedNames,
    shownAsPercent,
    warnings,
  };
}
