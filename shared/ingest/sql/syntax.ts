import type { Connection } from '@duckdb/node-bindings';
import type { TextColumn } from '../../table/frame.js';
import { quoteText } from './database.js';
import { selectFrame } from './read-vectors.js';

/** A node of DuckDB's syntax tree, with the fields that are looked at here. */
export interface SyntaxNode {
  class?: string;
  type?: string;
  alias?: string;
  column_names?: string[];
  function_name?: string;
  /** In `name.lower()` this is the column. */
  schema?: string;
  children?: SyntaxNode[];
  select_list?: SyntaxNode[];
  lhs?: SyntaxNode;
  function?: SyntaxNode;
  table_name?: string;
  schema_name?: string;
  /** Of a join. */
  ref_type?: string;
  using_columns?: string[];
  /** What WITH names. */
  cte_map?: { map: { key: string }[] };
  sample?: object | null;
  column_name_alias?: string[];
}

export type Parsed =
  { error: true; error_message: string } | { error: false; statements: { node: SyntaxNode }[] };

/** Parses SQL with DuckDB's own parser, which serializes nothing but SELECT statements. */
export async function parseSelects(connection: Connection, sql: string): Promise<Parsed> {
  if (sql.includes('\0')) return { error: true, error_message: 'it holds a NUL character' };
  const select = `SELECT CAST(json_serialize_sql(${quoteText(sql)}) AS VARCHAR)`;
  const { columns } = await selectFrame(connection, select, [{ name: 'tree', type: 'text' }]);
  return JSON.parse((columns[0] as TextColumn).dictionary[0]) as Parsed;
}

export function* nodesOf(tree: unknown): Generator<SyntaxNode> {
  if (typeof tree !== 'object' || tree === null) return;
  if (!Array.isArray(tree)) yield tree;
  for (const child of Object.values(tree)) yield* nodesOf(child);
}
