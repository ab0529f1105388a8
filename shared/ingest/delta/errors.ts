import { UserError } from '../../errors.js';

export function damagedDelta(table: string, detail: string): UserError {
  return new UserError(
    'damaged-delta',
    `${table} is not a complete Delta table: ${detail}. If it is being copied, start again once that has ended; otherwise copy its whole folder again.`,
  );
}

export function unsupportedDelta(table: string, what: string): UserError {
  return new UserError(
    'unsupported-table',
    `${table} is a Delta table that needs ${what}, which Fanfold does not read. Export it as Parquet, or copy it into a Delta table without that.`,
  );
}
