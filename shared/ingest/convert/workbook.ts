// The parts of an .xlsx file that its sheets refer to (ECMA-376, part 1, section 18).
import path from 'node:path';
import type { Archive } from './archive.js';
import { readXml } from './xml.js';

export type NumberStyle = 'date' | 'timestamp' | 'time' | 'percent' | null;

export interface Workbook {
  sheets: { name: string; part: string; isHidden: boolean }[];
  strings: string[];
  /** By style number: whether a cell's number stands for a time, or is shown as a percentage. */
  styles: NumberStyle[];
  /** Days are counted from 1904, not from 1900. */
  is1904: boolean;
}

function builtInStyle(id: number): NumberStyle {
  if (id === 9 || id === 10) return 'percent';
  if (id === 22) return 'timestamp';
  if ((id >= 18 && id <= 21) || id === 45 || id === 47) return 'time';
  return (id >= 14 && id <= 17) || (id >= 27 && id <= 31) || id === 36 || (id >= 50 && id <= 58)
    ? 'date'
    : null;
}

function styleOf(formatCode: string): NumberStyle {
  // [h]:mm is a duration, which stays a number of days.
  if (/\[(h+|m+|s+)\]/i.test(formatCode)) return null;
  const letters = formatCode.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  if (letters.includes('%')) return 'percent';
  const [hasDate, hasTime] = [/[dy]|mmm/i.test(letters), /[hs]/i.test(letters)];
  return hasDate ? (hasTime ? 'timestamp' : 'date') : hasTime ? 'time' : null;
}

/** XML cannot hold control characters, so they are written as _x000D_. */
export function unescapeCell(text: string): string {
  return text.replace(/_x([0-9A-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

async function readStrings(archive: Archive, part: string, source: string): Promise<string[]> {
  const strings: string[] = [];
  let [text, isInText, isPhonetic] = ['', false, false];
  const mark = (name: string, isOpen: boolean): void => {
    if (name === 't') isInText = isOpen;
    if (name === 'rPh') isPhonetic = isOpen;
    if (name === 'si' && isOpen) text = '';
    if (name === 'si' && !isOpen) strings.push(unescapeCell(text));
  };
  const gather = (piece: string): void => void (text += isInText && !isPhonetic ? piece : '');
  await readXml(
    archive.read(part),
    { open: (name) => mark(name, true), close: (name) => mark(name, false), text: gather },
    source,
  );
  return strings;
}

async function readStyles(archive: Archive, part: string, source: string): Promise<NumberStyle[]> {
  const custom = new Map<number, NumberStyle>();
  const formatIds: number[] = [];
  let section = '';
  await readXml(
    archive.read(part),
    {
      open(name, { numFmtId, formatCode = '' }) {
        if (['numFmts', 'cellStyleXfs', 'cellXfs', 'dxfs'].includes(name)) section = name;
        if (name === 'numFmt' && section === 'numFmts') custom.set(Number(numFmtId), styleOf(formatCode));
        if (name === 'xf' && section === 'cellXfs') formatIds.push(Number(numFmtId));
      },
    },
    source,
  );
  return formatIds.map((id) => (custom.has(id) ? (custom.get(id) ?? null) : builtInStyle(id)));
}

export async function readWorkbook(archive: Archive, source: string): Promise<Workbook> {
  const relations: { id?: string; kind: string; part: string }[] = [];
  await readXml(
    archive.read('xl/_rels/workbook.xml.rels'),
    {
      open(_, { Id: id, Type: type = '', Target: target = '' }) {
        relations.push({
          id,
          kind: path.posix.basename(type),
          part: path.posix.resolve('/xl', target).slice(1),
        });
      },
    },
    source,
  );

  const workbook: Workbook = { sheets: [], strings: [], styles: [], is1904: false };
  await readXml(
    archive.read('xl/workbook.xml'),
    {
      open(name, attributes) {
        if (name === 'workbookPr') workbook.is1904 ||= ['1', 'true'].includes(attributes.date1904 ?? '');
        const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
        const sheet =
          name === 'sheet' &&
          relations.find((relation) => relation.id === id && relation.kind === 'worksheet');
        if (sheet)
          workbook.sheets.push({
            name: attributes.name ?? '',
            part: sheet.part,
            isHidden: /hidden/i.test(attributes.state ?? ''),
          });
      },
    },
    source,
  );

  for (const { kind, part } of relations.filter((relation) => archive.has(relation.part))) {
    if (kind === 'sharedStrings') workbook.strings = await readStrings(archive, part, source);
    if (kind === 'styles') workbook.styles = await readStyles(archive, part, source);
  }
  return workbook;
}
