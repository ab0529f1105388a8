import { DAY_MILLISECONDS } from '../../units.js';
import { spellValue } from '../../table/frame.js';
import { checkColumnCount } from '../limits.js';
import { spellNumber } from './record-writer.js';
import { unescapeCell, type Workbook } from './workbook.js';
import { streamXml, type XmlHandlers } from './xml.js';

export interface SheetRow {
  /** As the spreadsheet shows it. */
  number: number;
  /** Up to the last one that is filled. */
  cells: string[];
  /** The columns whose number is shown as a percentage, and so is a hundredth of what it shows. */
  percentages?: number[];
}

/** Serial numbers of 1970-01-01. */
const EPOCH_1900 = 25_569;
const EPOCH_1904 = 24_107;
const LAST_SERIAL = 2_958_465;

function spellSerial(serial: number, style: number, { styles, is1904 }: Workbook): string {
  const timeStyle = styles[style];
  if (!timeStyle || timeStyle === 'percent' || serial < 0 || serial > LAST_SERIAL) return spellNumber(serial);
  // Excel counts a 29 February 1900 that never was.
  const days = is1904 ? serial - EPOCH_1904 : serial - EPOCH_1900 + (serial < 60 ? 1 : 0);
  const time = Math.round(days * DAY_MILLISECONDS);
  if (timeStyle === 'time' && serial < 1) return spellValue('timestamp', time).slice(11);
  return spellValue(timeStyle === 'date' && Number.isInteger(serial) ? 'date' : 'timestamp', time);
}

function spellCell(
  text: string,
  { t: type = 'n', s: style }: Partial<Record<string, string>>,
  workbook: Workbook,
): string {
  if (text === '') return '';
  if (type === 's') return workbook.strings[Number(text)] ?? '';
  if (type === 'b') return String(text === '1');
  return type === 'n' ? spellSerial(Number(text), Number(style ?? 0), workbook) : unescapeCell(text);
}

/** 0 for A1, 26 for AA1. */
export function columnOf(reference: string): number {
  const letters = [...reference.replace(/\d/g, '').toUpperCase()];
  return letters.reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

/** The rows of a sheet that are not empty. A formula gives the value that was saved with it. */
export async function* readSheet(
  xml: AsyncIterable<Buffer>,
  workbook: Workbook,
  source: string,
): AsyncGenerator<SheetRow[]> {
  const rows: SheetRow[] = [];
  let row: SheetRow = { number: 0, cells: [] };
  let cell = { column: -1, text: '', attributes: {} as Partial<Record<string, string>> };
  let [isInValue, isPhonetic] = [false, false];

  const handlers: XmlHandlers = {
    open(name, attributes) {
      if (name === 'row') {
        row = { number: Number(attributes.r ?? row.number + 1), cells: [] };
        cell.column = -1;
      }
      if (name === 'c')
        cell = { column: attributes.r ? columnOf(attributes.r) : cell.column + 1, text: '', attributes };
      isInValue = name === 'v' || name === 't';
      isPhonetic ||= name === 'rPh';
    },
    text(text) {
      if (isInValue && !isPhonetic) cell.text += text;
    },
    close(name) {
      isInValue = false;
      if (name === 'rPh') isPhonetic = false;
      if (name === 'row' && row.cells.length > 0) rows.push(row);
      const value = name === 'c' ? spellCell(cell.text, cell.attributes, workbook).trim() : '';
      if (value === '') return;
      checkColumnCount(cell.column + 1, source);
      while (row.cells.length < cell.column) row.cells.push('');
      row.cells[cell.column] = value;
      const { t: type = 'n', s: style = 0 } = cell.attributes;
      if (type === 'n' && workbook.styles[Number(style)] === 'percent')
        (row.percentages ??= []).push(cell.column);
    },
  };
  const steps = streamXml(xml, handlers, source);
  while (!(await steps.next()).done) yield rows.splice(0);
}
