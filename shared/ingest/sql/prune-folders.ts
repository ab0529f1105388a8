import type { Connection } from '@duckdb/node-bindings';
import { UserError } from '../../errors.js';
import { type Column, findColumn, type TextColumn } from '../../table/frame.js';
import { foldName, settingFor } from '../names.js';
import { toColumn } from '../raw-column.js';
import type { ReadOptions } from '../read-options.js';
import { settleType } from '../settle/column-type.js';
import { folderSettings, folderValuesOf } from '../sources/hive.js';
import type { NamedSql, SourceFile } from '../types.js';
import { cellRules } from '../values/cell-rules.js';
import { countOf, folderEvidence, mergeEvidence } from '../values/evidence.js';
import { quoteText, withConnection } from './database.js';
import { runProgram } from './evaluate.js';
import { enclose, parseExpression } from './expression.js';
import { compileProgram } from './program.js';
import { selectFrame } from './read-vectors.js';
import { nodesOf, type SyntaxNode } from './syntax.js';

/** The Hive or Delta partition columns that every file has, with one row a file. */
function folderColumns(files: SourceFile[], read: ReadOptions): Column[] {
  const folders = files.map((file) =>
    folderValuesOf(file).map((value) => ({
      ...value,
      name: settingFor(read.rename, value.name) ?? value.name,
    })),
  );
  return folders[0].flatMap(({ name }) => {
    const values = folders.flatMap((own) => findColumn(own, name) ?? []);
    if (values.length < files.length) return [];
    const texts = values.map(({ text }) => text);
    const rules = cellRules(name, folderSettings(values[0], read));
    const evidence = mergeEvidence(values.map((value) => folderEvidence(value, 1, rules)));
    const type = settleType(
      [{ evidence, hasFractions: countOf(evidence, 'real', 'point', 'pointOrGroup') > 0 }],
      settingFor(read.types, name),
    );
    const dictionary = [...new Set(texts)];
    const codeOf = new Map(dictionary.map((text, code) => [text, code]));
    const raw = { values: null, codes: Int32Array.from(texts, (text) => codeOf.get(text) ?? -1), dictionary };
    let isReadable = true;
    const column = toColumn(raw, files.length, { name, type, rules }, () => (isReadable = false));
    return isReadable ? [column] : [];
  });
}

/** The terms that a condition joins with AND, as SQL, where they read only the given columns. */
async function termsOver(connection: Connection, where: string, columns: Column[]): Promise<string[]> {
  const condition = await parseExpression(connection, 'where', where);
  const isAnd = condition.type === 'CONJUNCTION_AND';
  const isOverColumns = (term: SyntaxNode): boolean =>
    [...nodesOf(term)].every(({ column_names: parts, schema }) =>
      parts ? findColumn(columns, parts[0]) : !schema || schema === 'main',
    );
  if (!isAnd) return isOverColumns(condition) ? [where] : [];

  const terms: string[] = [];
  for (const [index, term] of (condition.children ?? []).entries()) {
    if (!isOverColumns(term)) continue;
    // The tree stays inside DuckDB, since JavaScript would round its 64-bit numbers.
    const tree = `json_serialize_sql(${quoteText(`SELECT ${enclose(where)}`)})`;
    const branch = `json_extract(${tree}, '$.statements[0].node.select_list[0].children[${index}]')`;
    const node = `json_merge_patch(json_extract(${tree}, '$.statements[0]'), json_object('node', json_object('select_list', json_array(${branch}))))`;
    const select = `SELECT json_deserialize_sql(json_object('statements', json_array(${node})))`;
    const frame = await selectFrame(connection, select, [{ name: 'sql', type: 'text' }]);
    terms.push((frame.columns[0] as TextColumn).dictionary[0].replace(/^SELECT /, ''));
  }
  return terms;
}

/** Leaves out the files whose Hive folders make the filter false for every row. */
export async function pruneFolders(
  files: SourceFile[],
  { where, derive }: { where: string; derive: NamedSql[] },
  read: ReadOptions,
): Promise<SourceFile[]> {
  const replaced = new Set(derive.map(({ name }) => foldName(name)));
  const columns = folderColumns(files, read).filter(({ name }) => !replaced.has(foldName(name)));
  const terms = await withConnection(read.timeZone, (connection) => termsOver(connection, where, columns));
  if (terms.length === 0) return files;

  const query = { derive: [], where: terms.map(enclose).join(' AND '), columns: [] };
  const program = await compileProgram(columns, query, read);
  const { kept } = await runProgram(
    program,
    { rows: files.length, columns },
    read,
    (row) => files[row].location,
  );
  if (kept?.length === 0) {
    throw new UserError(
      'no-rows',
      `where keeps no rows: it rules out the folder of each of the ${files.length} files. Loosen the condition.`,
    );
  }
  return kept ? Array.from(kept, (row) => files[row]) : files;
}
