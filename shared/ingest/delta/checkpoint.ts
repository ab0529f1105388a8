import { parquetSchema } from 'hyparquet/src/metadata.js';
import type { TextColumn } from '../../table/frame.js';
import { readFooter } from '../parquet/footer.js';
import { unreadableParquet, withChunks } from '../parquet/local-copy.js';
import { quoteText, withConnection } from '../sql/database.js';
import { selectFrame } from '../sql/read-vectors.js';
import type { ReadContext, SourceFile } from '../types.js';

/**
 * The rows of a Parquet checkpoint as the lines that a commit would have. Only the wanted fields are fetched, which
 * leaves out the statistics that are most of the file. DuckDB decodes them, since hyparquet lacks Zstandard.
 *
 * @param wanted The fields of each kind of action. Writers leave out those that they do not know.
 */
export async function checkpointLines(
  file: SourceFile,
  wanted: Partial<Record<string, string[]>>,
  context: ReadContext,
): Promise<string[]> {
  const footer = await readFooter(file, context);
  const isWanted = ([kind, field]: string[]): boolean =>
    Object.hasOwn(wanted, kind) && !!wanted[kind]?.includes(field);
  const actions = parquetSchema(footer.metadata).children.flatMap(({ element: { name: kind }, children }) => {
    const fields = children.filter(({ path }) => isWanted(path)).map(({ element }) => element.name);
    if (fields.length === 0) return [];
    // Asking whether the action itself is null would read all its fields. The first of ours is one that it must have.
    const required = wanted[kind]?.find((field) => fields.includes(field));
    const pairs = fields.map((field) => `'${field}': "${kind}"."${field}"`);
    return `CASE WHEN "${kind}"."${required}" IS NOT NULL THEN to_json({'${kind}': {${pairs.join(', ')}}}) END`;
  });
  if (actions.length === 0) return [];

  const chunks = footer.metadata.row_groups
    .flatMap(({ columns }) => columns.flatMap(({ meta_data: chunk }) => chunk ?? []))
    .filter(({ path_in_schema: path }) => isWanted(path));
  return withChunks(file, { footer: footer.bytes, chunks }, context, async (copy) => {
    const selections = actions.map((sql) => `CAST(${sql} AS VARCHAR)`).join(', ');
    const select = `SELECT ${selections} FROM read_parquet(${quoteText(copy)}, hive_partitioning = false)`;
    const specs = actions.map((name) => ({ name, type: 'text' as const }));
    const { columns } = await withConnection(undefined, (connection) =>
      selectFrame(connection, select, specs),
    ).catch((error) => Promise.reject(unreadableParquet(file, copy, error)));
    return columns.flatMap((column) => (column as TextColumn).dictionary);
  });
}
