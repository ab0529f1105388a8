import type { ColumnType } from '../table/frame.js';

export interface ColumnProfile {
  name: string;
  type: ColumnType;
  missing: number;
  distinct: number;
  /** True when there were too many distinct values to count, so that `distinct` is an estimate or a lower bound. */
  approximate?: boolean;
  /** Dates and timestamps are spelled out. Null for text. */
  min: number | string | null;
  max: number | string | null;
  mean: number | null;
  quantiles: { p05: number; p25: number; p50: number; p75: number; p95: number } | null;
  /** The commonest values. */
  top: { value: string; count: number }[];
}
