import type { Metrics } from '../../shared/metrics/types.js';

/** Users' text must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

/** Whole numbers with separators; others to five significant digits. The machine's locale plays no part. */
export function formatNumber(value: number | null | undefined): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '-';
  if (Number.isInteger(value) || Math.abs(value) >= 1e4) {
    return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
  }
  return value.toPrecision(5);
}

export function formatMetrics(metrics: Metrics): string {
  const parts = Object.entries(metrics).map(([name, value]) => `${name} ${formatNumber(value)}`);
  return parts.join(', ') || '-';
}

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
