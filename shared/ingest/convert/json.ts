import { MEBIBYTE } from '../../units.js';
import { ByteWindow } from '../csv/byte-window.js';
import { emptyFile, type RecordStream } from '../csv/layout.js';
import { notATable } from '../file-format.js';
import { checkColumnCount } from '../limits.js';
import { cleanName, foldName, nestedWarnings } from '../names.js';
import { type JsonRow, LineSplitter, ObjectSplitter, parseRow, splitRows } from './json-values.js';
import { spellNumber, STAGED_DIALECT, stagedRecord, unreadableRecord } from './record-writer.js';

const PEEK_BYTES = MEBIBYTE;

/** Gives each key a column when it first appears. */
class JsonColumns {
  readonly names: (string | null)[] = [];
  readonly nested: string[] = [];
  readonly firstValues: string[] = [];
  private readonly positionOfKey = new Map<string, number>();
  private readonly positionOfName = new Map<string, number>();
  rows = 0;

  constructor(private readonly source: string) {}

  convert({ line, text }: JsonRow): string {
    const row = parseRow(text);
    const isFirst = this.rows++ === 0;
    if (row === null) return unreadableRecord(line, text);
    const cells: (string | undefined)[] = [];
    for (const key of Object.keys(row)) {
      const position = this.positionOfKey.get(key) ?? this.addKey(key, row);
      cells[position] = this.spell(row[key], position);
    }
    if (isFirst) this.firstValues.push(...Array.from(cells, (cell) => cell ?? ''));
    return stagedRecord(line, cells);
  }

  /** Keys that differ in case are one column, unless one row has both. */
  private addKey(key: string, row: object): number {
    const name = foldName(cleanName(key));
    const known = this.positionOfName.get(name);
    const isTaken =
      known !== undefined && Object.keys(row).some((other) => this.positionOfKey.get(other) === known);
    const position = known === undefined || isTaken ? this.names.push(key) - 1 : known;
    checkColumnCount(this.names.length, this.source);
    this.positionOfKey.set(key, position);
    this.positionOfName.set(name, known ?? position);
    return position;
  }

  private spell(value: unknown, position: number): string {
    if (typeof value === 'string') return value;
    if (typeof value === 'number') return spellNumber(value);
    if (typeof value === 'boolean') return String(value);
    const name = this.names[position];
    if (value !== null && name !== null) {
      this.nested.push(name);
      this.names[position] = null;
    }
    return '';
  }
}

/** Converts JSON Lines, or a JSON array of objects. */
export async function openJson(text: ByteWindow, source: string): Promise<RecordStream> {
  const start = (await text.peek(PEEK_BYTES)).bytes.toString().trimStart();
  const firstLines = start.split(/[\r\n]+/, 2);
  // Read line by line, a damaged row costs only itself.
  const isLines = start.startsWith('{') && firstLines.some((line) => line.startsWith('{') && parseRow(line));
  const splitter = isLines ? new LineSplitter(source) : new ObjectSplitter(source);
  const columns = new JsonColumns(source);
  const warnings: RecordStream['warnings'] = [];

  async function* convert(): AsyncGenerator<Buffer> {
    for await (const rows of splitRows(text.rest(), splitter)) {
      yield Buffer.from(rows.map((row) => columns.convert(row)).join(''));
    }
    if (columns.rows === 0) throw emptyFile(source);
    if (columns.names.length === 0)
      throw notATable(source, 'JSON without a valid row', 'Give an array of objects, or one object a line');
    const wrapped =
      columns.rows === 1 && columns.nested.length > 0 && !start.startsWith('[')
        ? /"([^"]{0,200})"\s*:\s*\[\s*\{/.exec(start)?.[1]
        : undefined;
    if (wrapped !== undefined) {
      throw notATable(source, `one JSON object that wraps "${wrapped}"`, 'Give the array of rows by itself');
    }
    warnings.push(...nestedWarnings(columns.nested));
  }
  const { names, firstValues } = columns;
  return {
    records: new ByteWindow(convert()),
    dialect: STAGED_DIALECT,
    linesAbove: 0,
    convertedFrom: 'json',
    names,
    firstValues,
    warnings,
  };
}
