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

export function secondsBetween(startedAt: string, finishedAt: string): string {
  return `${((Date.parse(finishedAt) - Date.parse(startedAt)) / 1000).toFixed(1)} s`;
}
