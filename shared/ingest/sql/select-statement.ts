import type { Connection } from '@duckdb/node-bindings';
import { messageOf, UserError } from '../../errors.js';
import { type ColumnSpec, findColumn } from '../../table/frame.js';
import { foldName, unknownColumn } from '../names.js';
import { sqlProblem } from './database.js';
import { nodesOf, parseSelects, type SyntaxNode } from './syntax.js';

/** These make rows out of their arguments and nothing else. */
const TABLE_FUNCTIONS = ['range', 'generate_series', 'unnest'];

/** The syntax nodes of one read-only SELECT. Throws for anything else. */
export async function parseStatement(connection: Connection, sql: string): Promise<SyntaxNode[]> {
  const parsed = await parseSelects(connection, sql);
  if (parsed.error && !parsed.error_message.includes('Only SELECT')) {
    throw new UserError(
      'bad-sql',
      `The query cannot be parsed: ${parsed.error_message.split('\n')[0]}. Write it like SELECT count(*) FROM data.`,
    );
  }
  if (parsed.error || parsed.statements.length !== 1) {
    throw new UserError(
      'bad-sql',
      'A query must be one SELECT, which changes nothing. Write it like SELECT count(*) FROM data.',
    );
  }
  const nodes = [...nodesOf(parsed.statements)];
  const called = nodes.flatMap((node) =>
    node.type === 'TABLE_FUNCTION' ? (node.function?.function_name ?? []) : [],
  );
  const refused = called.find((name) => !TABLE_FUNCTIONS.includes(name.toLowerCase()));
  if (refused)
    throw new UserError(
      'bad-sql',
      `A query can read only the table data and named tables, not ${refused}(). Select FROM data.`,
    );
  return nodes;
}

/** The tables that a statement reads, with any schema, and the folded names that its WITH clauses define. */
export function tablesNamedBy(nodes: SyntaxNode[]): { read: string[]; local: string[] } {
  // SHOW TABLES has the name of what it lists in table_name too.
  const read = nodes.flatMap(({ type, table_name: name, schema_name: schema }) =>
    (type === 'BASE_TABLE' || type === 'SHOW_REF') && name ? `${schema ? `${schema}.` : ''}${name}` : [],
  );
  const local = nodes.flatMap((node) => node.cte_map?.map.map(({ key }) => foldName(key)) ?? []);
  return { read: [...new Set(read)], local };
}

/** The columns that a statement may read: those that it names, or all where it can reach them without naming them. */
export function columnsNamedBy(nodes: SyntaxNode[], columns: ColumnSpec[]): ColumnSpec[] {
  const names = nodes.flatMap((node) => [
    ...(node.column_names ?? []),
    ...(node.using_columns ?? []),
    node.schema ?? '',
  ]);
  const tables = nodes.flatMap((node) =>
    node.type === 'BASE_TABLE' ? [node.table_name ?? '', node.alias ?? ''] : [],
  );
  const reachesAll = (node: SyntaxNode): boolean =>
    ['STAR', 'POSITIONAL_REFERENCE', 'PIVOT', 'SHOW_REF'].includes(node.type ?? '') ||
    node.ref_type === 'NATURAL' ||
    Boolean(node.column_name_alias?.length) ||
    tables.some((table) => table.toLowerCase() === node.column_names?.at(-1)?.toLowerCase());
  if (nodes.some(reachesAll)) return columns;
  const named = new Set(names.map((name) => findColumn(columns, name)));
  // Counting rows takes some column.
  return columns.filter((column, index) => index === 0 || named.has(column));
}

export function statementError(error: unknown, columns: ColumnSpec[]): UserError {
  const [, column] = /Referenced column "?(.*?)"? (?:was )?not found/.exec(messageOf(error)) ?? [];
  if (column !== undefined) return unknownColumn('The table has', column, columns);
  if (/Table with name|file system operations are disabled|Extension/i.test(messageOf(error))) {
    return new UserError(
      'bad-sql',
      `The query fails: ${sqlProblem(error)}. It can read data and named tables, and no file or extension can be loaded.`,
    );
  }
  return new UserError('bad-sql', `The query fails: ${sqlProblem(error)}.`);
}
