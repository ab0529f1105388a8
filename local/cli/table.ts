import { printable } from './format.js';

const NUMERIC_CELL = /^(-|[-+±]? ?[\d,.]+(e[-+]?\d+)?( ?[%s])?|)$/;

/** Aligned columns under a header. A column that holds only numbers is aligned to the right. */
export function formatTable(header: string[], rows: string[][], indent = ''): string {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const pads = header.map((_, column) => {
    const width = lines.reduce((widest, cells) => Math.max(widest, cells[column].length), 0);
    const isNumeric = rows.every((cells) => NUMERIC_CELL.test(cells[column]));
    return (cell: string) => (isNumeric ? cell.padStart(width) : cell.padEnd(width));
  });
  return lines
    .map((cells) => (indent + cells.map((cell, column) => pads[column](cell)).join('  ')).trimEnd())
    .join('\n');
}
