import type { Connection } from '@duckdb/node-bindings';
import { LRUCache } from 'lru-cache';
import { doubleQuoted } from '../../quoting.js';
import { messageOf, UserError } from '../../errors.js';
import { type ColumnSpec, type ColumnType, findColumn } from '../../table/frame.js';
import type { ReadOptions } from '../read-options.js';
import type { RowQuery } from '../types.js';
import { describeSelect, SQL_TYPES } from './column-types.js';
import { sqlProblem, withConnection } from './database.js';
import { columnsOf, enclose, parseExpression, ROW_RULE } from './expression.js';

export type RecipeSql = Pick<RowQuery, 'derive' | 'where' | 'flag'>;

/** A raw column, or with `expression` a derived one. */
export interface BoundColumn extends ColumnSpec {
  expression?: BoundExpression;
}

export interface BoundExpression {
  /** Its place in the recipe. */
  key: string;
  sql: string;
  reads: BoundColumn[];
}

export interface BoundQuery {
  /** What each name means at the end: a derived column takes the place of a raw one of the same name. */
  columns: BoundColumn[];
  derived: Required<BoundColumn>[];
  where?: BoundExpression;
  flag?: BoundExpression;
}

function bindingError(key: string, error: unknown): UserError {
  const problem = sqlProblem(error);
  if (/aggregate|UNNEST|table function/i.test(problem)) {
    return new UserError('bad-sql', `${key} uses an aggregate or a table function. ${ROW_RULE}`);
  }
  const nearest = /Did you mean "\w+"\?/.exec(messageOf(error))?.[0];
  return new UserError(
    'bad-sql',
    `${key} cannot be computed: ${problem}. ${nearest ?? 'Check the expression against the column types.'}`,
  );
}

async function bindExpression(
  connection: Connection,
  key: string,
  sql: string,
  columns: BoundColumn[],
): Promise<{ expression: BoundExpression; type: ColumnType }> {
  const reads = columnsOf(await parseExpression(connection, key, sql), key, columns);
  const inputs = reads.map(({ name, type }) => `CAST(NULL AS ${SQL_TYPES[type]}) AS ${doubleQuoted(name)}`);
  // DuckDB refuses aggregates and UNNEST in a WHERE clause, also those hidden in its macros.
  const select = `SELECT ${enclose(sql)} FROM (SELECT ${inputs.join(', ') || 1}) WHERE ${enclose(sql)} IS NULL`;
  const [{ type, duckdbType }] = await describeSelect(connection, select).catch((error) => {
    throw bindingError(key, error);
  });
  if (type) return { expression: { key, sql, reads }, type };
  const remedy =
    duckdbType === 'INTERVAL'
      ? 'Wrap it in epoch(...) to get seconds.'
      : 'Make it a number, text, a boolean or a date.';
  throw new UserError('bad-sql', `${key} is of type ${duckdbType}, which a column cannot be. ${remedy}`);
}

async function bindCondition(
  connection: Connection,
  key: string,
  sql: string | undefined,
  columns: BoundColumn[],
): Promise<BoundExpression | undefined> {
  if (sql === undefined) return undefined;
  const { expression, type } = await bindExpression(connection, key, sql, columns);
  if (type === 'boolean' || type === 'integer') return expression;
  throw new UserError(
    'bad-sql',
    `${key} gives ${type === 'text' ? 'text' : `a ${type}`}, not true or false. Write a condition such as amount > 0.`,
  );
}

const boundQueries = new LRUCache<string, BoundQuery>({ max: 50 });

export async function bindQuery(
  specs: ColumnSpec[],
  query: RecipeSql,
  read: ReadOptions,
): Promise<BoundQuery> {
  const columns = specs.map(({ name, type }): BoundColumn => ({ name, type }));
  const cacheKey = JSON.stringify([columns, query.derive, query.where, query.flag]);
  const bound =
    boundQueries.get(cacheKey) ??
    (await withConnection(read.timeZone, async (connection) => {
      const derived: BoundQuery['derived'] = [];
      for (const { name, sql } of query.derive) {
        const column = { name, ...(await bindExpression(connection, `derive.${name}`, sql, columns)) };
        const replaced = findColumn(columns, name);
        columns[replaced ? columns.indexOf(replaced) : columns.length] = column;
        derived.push(column);
      }
      const where = await bindCondition(connection, 'where', query.where, columns);
      const flag = await bindCondition(connection, 'split.testWhere', query.flag, columns);
      return { columns, derived, where, flag };
    }));
  boundQueries.set(cacheKey, bound);
  return bound;
}
