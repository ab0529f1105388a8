import { printable } from './format.js';

const NUMERIC_CELL = /^(-|[-+±]? ?[\d,.]+(e[-+]?\d+)?( ?[%s])?|)$/;

/** How far the further lines are indented where they have no room under the start of the items. */
const FALLBACK_INDENT = 6;

/** `lead` and then the items, on as many lines as `width` calls for. An item is never broken. */
export function wrap(lead: string, items: string[], width: number): string {
  const fitsUnder = items.every((item) => lead.length + item.length <= width);
  const indent = ' '.repeat(fitsUnder ? lead.length : FALLBACK_INDENT);
  const lines: string[] = [];
  let line = lead;
  for (const item of items) {
    if (line.length + item.length > width) {
      lines.push(line);
      line = indent;
    }
    line += `${item} `;
  }
  return [...lines, line].map((text) => text.trimEnd()).join('\n');
}

/**
 * Aligned columns under a header. A column that holds only numbers is aligned to the right.
 * @param width Past this, the last column goes on in further lines.
 */
export function formatTable(header: string[], rows: string[][], indent = '', width = Infinity): string {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const pads = header.map((_, column) => {
    const widest = lines.reduce((most, cells) => Math.max(most, cells[column].length), 0);
    const isNumeric = rows.every((cells) => NUMERIC_CELL.test(cells[column]));
    return (cell: string) => (isNumeric ? cell.padStart(widest) : cell.padEnd(widest));
  });
  return lines
    .map((cells) => {
      const padded = cells.map((cell, column) => pads[column](cell));
      const lead = indent + [...padded.slice(0, -1), ''].join('  ');
      return wrap(lead, padded[padded.length - 1].trimEnd().split(' '), width);
    })
    .join('\n');
}
