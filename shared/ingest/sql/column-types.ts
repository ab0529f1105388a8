// Columns cross between JavaScript and DuckDB as DOUBLE or VARCHAR vectors; SQL casts them on either side.
import duckdb, { type Connection, type Type } from '@duckdb/node-bindings';
import type { ColumnType } from '../../table/frame.js';

const TYPES_BY_DUCKDB_NAME: Partial<Record<string, ColumnType>> = {
  BOOLEAN: 'boolean',
  DATE: 'date',
  ...namesOf('integer', 'TINYINT SMALLINT INTEGER BIGINT HUGEINT UTINYINT USMALLINT UINTEGER SQLNULL'),
  ...namesOf('number', 'FLOAT DOUBLE DECIMAL UBIGINT UHUGEINT BIGNUM'),
  ...namesOf('timestamp', 'TIMESTAMP TIMESTAMP_S TIMESTAMP_MS TIMESTAMP_NS TIMESTAMP_TZ'),
  ...namesOf('text', 'VARCHAR ENUM UUID TIME TIME_NS TIME_TZ'),
};

function namesOf(type: ColumnType, names: string): Record<string, ColumnType> {
  return Object.fromEntries(names.split(' ').map((name) => [name, type]));
}

export const SQL_TYPES: Record<ColumnType, string> = {
  integer: 'BIGINT',
  number: 'DOUBLE',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  text: 'VARCHAR',
};

export interface ResultColumn {
  name: string;
  /** Undefined for intervals, lists and the like. */
  type: ColumnType | undefined;
  duckdbType: string;
}

/** Binds a SELECT without running it. */
export async function describeSelect(connection: Connection, select: string): Promise<ResultColumn[]> {
  const statement = await duckdb.prepare(connection, select);
  try {
    return Array.from({ length: duckdb.prepared_statement_column_count(statement) }, (_, index) => {
      const id: Type = duckdb.prepared_statement_column_type(statement, index);
      const duckdbType = duckdb.Type[id];
      const name = duckdb.prepared_statement_column_name(statement, index);
      return { name, type: TYPES_BY_DUCKDB_NAME[duckdbType], duckdbType };
    });
  } finally {
    duckdb.destroy_prepare_sync(statement);
  }
}

/** SQL that turns a vector from `appendFrame` into the column's own type. */
export function fromVector(sql: string, type: ColumnType): string {
  if (type === 'text' || type === 'number') return sql;
  const value = type === 'date' || type === 'timestamp' ? `epoch_ms(CAST(${sql} AS BIGINT))` : sql;
  return `CAST(${value} AS ${SQL_TYPES[type]})`;
}

/** SQL that turns a value into a vector for `selectFrame`. Zoned times become wall-clock times of the session's zone. */
export function toVector(sql: string, type: ColumnType): string {
  if (type === 'text') return `CAST(${sql} AS VARCHAR)`;
  const isTime = type === 'date' || type === 'timestamp';
  return `CAST(${isTime ? `epoch_ms(CAST(${sql} AS TIMESTAMP))` : sql} AS DOUBLE)`;
}
