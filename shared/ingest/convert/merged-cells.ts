import { columnOf, type SheetRow } from './sheet.js';

/** Rows as the spreadsheet numbers them, and columns from 0. Only the top left cell holds the value. */
export interface MergedRange {
  name: string;
  top: number;
  bottom: number;
  left: number;
  isWide: boolean;
}

const MERGE_CELL = /<(?:\w+:)?mergeCell\s[^<>]*?ref\s*=\s*["'](([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+))["']/g;
const MAX_TAG_LENGTH = 1000;

/**
 * A sheet lists these after all its rows, so it takes a pass of its own. Text cannot hold a bare `<`, so a search finds
 * them, at a small part of the cost of parsing.
 */
export async function readMergedRanges(xml: AsyncIterable<Buffer>): Promise<MergedRange[]> {
  const ranges: MergedRange[] = [];
  let openTag = '';
  for await (const chunk of xml) {
    const text = openTag + chunk.toString('latin1');
    const lastTag = text.lastIndexOf('<');
    const cut = lastTag >= Math.max(0, text.length - MAX_TAG_LENGTH) ? lastTag : text.length;
    openTag = text.slice(cut);
    for (const [, name, left, top, right, bottom] of text.slice(0, cut).matchAll(MERGE_CELL))
      ranges.push({
        name,
        top: Number(top),
        bottom: Number(bottom),
        left: columnOf(left),
        isWide: left !== right,
      });
  }
  return ranges.sort((a, b) => a.top - b.top);
}

/** Returns a function that takes a sheet's rows in order, and gives each the values of the cells merged into it from above. */
export function fillerFor(ranges: MergedRange[]): (row: SheetRow) => void {
  const byColumn = new Map<number, { value: string; bottom: number }>();
  let next = 0;
  return ({ number, cells }) => {
    for (; next < ranges.length && ranges[next].top <= number; next++) {
      const { top, bottom, left } = ranges[next];
      if (top === number && cells[left]) byColumn.set(left, { value: cells[left], bottom });
    }
    for (const [column, { value, bottom }] of byColumn) {
      if (number > bottom) byColumn.delete(column);
      else {
        while (cells.length < column) cells.push('');
        cells[column] ||= value;
      }
    }
  };
}
