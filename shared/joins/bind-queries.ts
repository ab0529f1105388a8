// Checks a recipe's query tables without reading a row, and finds what each reads and gives.
import type { Connection } from '@duckdb/node-bindings';
import { suggest, UserError } from '../errors.js';
import { foldName } from '../ingest/names.js';
import { describeSelect } from '../ingest/sql/column-types.js';
import { unstablePart } from '../ingest/sql/expression.js';
import { createTable, withQueryDatabase } from '../ingest/sql/query-database.js';
import { columnsNamedBy, parseStatement, tablesNamedBy } from '../ingest/sql/select-statement.js';
import type { SyntaxNode } from '../ingest/sql/syntax.js';
import { findColumn, type ColumnSpec } from '../table/frame.js';
import { namesOf } from './sides.js';
import { createView, faultIn, rowsOf } from './source-database.js';
import { keyOfSources, mergeSources } from './sources.js';
import type { NamedFiles, NamedQuery, NamedTable, Sources } from './types.js';

function checkRepeatable(nodes: SyntaxNode[], columns: ColumnSpec[]): void {
  const names = [...columns, ...nodes.flatMap(({ alias }) => (alias ? { name: alias } : []))];
  const part = nodes.map((node) => (node.sample ? 'a sample' : unstablePart(node, names))).find(Boolean);
  if (part === undefined) return;
  throw new UserError(
    'bad-sql',
    `It uses ${part}, but must give the same rows whenever it runs. Remove that.`,
  );
}

async function resultColumns(connection: Connection, { sql }: NamedQuery): Promise<ColumnSpec[]> {
  const described = await describeSelect(connection, sql);
  return described.map(({ name, type, duckdbType }, i) => {
    if (!type) {
      throw new UserError(
        'bad-sql',
        `"${name}" is of type ${duckdbType}, which a column cannot be. Make it a number, text, a boolean or a date.`,
      );
    }
    if (findColumn(described.slice(0, i), name))
      throw new UserError('bad-sql', `It gives two columns called "${name}". Rename one with AS.`);
    return { name, type };
  });
}

/** @param files `data` and the tables that are files. */
export function bindQueries(
  queries: NamedQuery[],
  files: NamedFiles[],
  timeZone: string | undefined,
): Promise<NamedTable[]> {
  return withQueryDatabase(timeZone, { scratchMegabytes: 1 }, async (connection) => {
    for (const { name, table } of files) await createTable(connection, name, table.columns);
    const tables = [...files, ...queries];
    const known = files.flatMap(({ table }) => table.columns);
    const bound = new Map<NamedQuery, NamedTable & { sources: Sources }>();

    /** @param waiting The queries that are being bound, of which the last reads this table. */
    const sourcesOf = async (name: string, nodes: SyntaxNode[], waiting: NamedQuery[]): Promise<Sources> => {
      const [file, query] = [findColumn(files, name), findColumn(queries, name)];
      if (file)
        return { inputs: [{ ...file, columns: columnsNamedBy(nodes, file.table.columns) }], queries: [] };
      if (query && !waiting.includes(query)) return bound.get(query)?.sources ?? bind(query, waiting);
      const remedy = query
        ? 'Queries cannot read each other in a circle.'
        : `It can read only data and the recipe's tables. ${suggest(name, namesOf(tables))}`;
      throw new UserError('bad-sql', `It cannot read "${name}". ${remedy}`);
    };

    const bind = async (query: NamedQuery, waiting: NamedQuery[]): Promise<Sources> => {
      try {
        const nodes = await parseStatement(connection, query.sql);
        const { read, local } = tablesNamedBy(nodes);
        const parts: Sources[] = [];
        for (const name of read) {
          // A name under WITH may hide a table in one place and not in another.
          const isLocal = local.includes(foldName(name)) && (findColumn(tables, name) ?? query) === query;
          if (!isLocal) parts.push(await sourcesOf(name, nodes, [...waiting, query]));
        }
        checkRepeatable(nodes, known);
        const columns = await resultColumns(connection, query);
        await createView(connection, query.name, rowsOf(query));
        known.push(...columns);
        const sources = mergeSources([...parts, { inputs: [], queries: [query], timeZone }]);
        bound.set(query, { name: query.name, key: keyOfSources(sources), columns, sources });
        return sources;
      } catch (error) {
        throw faultIn(query.name, error, known);
      }
    };

    for (const query of queries) if (!bound.has(query)) await bind(query, []);
    return [...bound.values()];
  });
}
