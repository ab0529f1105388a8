import type { Connection } from '@duckdb/node-bindings';
import { doubleQuoted } from '../../quoting.js';
import { UserError } from '../../errors.js';
import { type ColumnSpec, findColumn } from '../../table/frame.js';
import { foldName, unknownColumn } from '../names.js';
import { nodesOf, parseSelects, type SyntaxNode } from './syntax.js';

const REFUSED_CLASSES: Partial<Record<string, string>> = {
  SUBQUERY: 'a subquery',
  WINDOW: 'a window function',
  STAR: '* or COLUMNS',
  PARAMETER: 'a parameter',
  POSITIONAL_REFERENCE: 'a column number',
};

/** Functions and bare words whose value depends on the moment, on chance or on the machine. */
const UNSTABLE =
  /^(now|today|ago|random|setseed|uuid|uuidv[47]|gen_random_uuid|nextval|currval|transaction_timestamp|txid_current|localtime(stamp)?|(session_)?user|getenv|getvariable|version|sleep_ms|write_log|stats|error|in_search_path|get_block_size|format_type|(get_)?current_\w+|pg_\w+|json_\w*serialize\w+)$/;

export const ROW_RULE =
  "An expression may use only the row's own values, so that a row scores the same alone as in a batch.";

/** The line break ends any comment at the end of the expression. */
export function enclose(sql: string): string {
  return `(${sql}\n)`;
}

/** @param key Names the expression in errors, such as `derive.rush_hour`. */
export async function parseExpression(connection: Connection, key: string, sql: string): Promise<SyntaxNode> {
  // Text that parses both bare and in brackets has balanced brackets, so it cannot reach outside them.
  const bare = await parseSelects(connection, `SELECT ${sql}\n`);
  const enclosed = bare.error ? bare : await parseSelects(connection, `SELECT ${enclose(sql)}`);
  if (enclosed.error) {
    const problem = enclosed.error_message.split('\n')[0];
    throw new UserError(
      'bad-sql',
      `${key} is not one SQL expression: ${problem}. Write text in 'single quotes', and a column name with spaces or signs in "double quotes".`,
    );
  }
  const [expression] = enclosed.statements[0].node.select_list ?? [];
  if (!bare.error && bare.statements[0].node.select_list?.length !== 1) {
    throw new UserError('bad-sql', `${key} is a list of expressions. Give one.`);
  }
  return expression;
}

/** The call or the bare word in a node whose value is not the same each time, if any. */
export function unstablePart(node: SyntaxNode, columns: { name: string }[]): string | undefined {
  const name = node.function_name?.toLowerCase();
  const readsClock = name === 'age' && node.children?.length === 1;
  if (name !== undefined && (UNSTABLE.test(name) || readsClock)) return `${name}()`;
  const word = node.column_names?.length === 1 ? node.column_names[0] : '';
  return UNSTABLE.test(foldName(word)) && !findColumn(columns, word) ? word : undefined;
}

function refusedPart(node: SyntaxNode): string | undefined {
  return node.function_name === undefined
    ? REFUSED_CLASSES[node.class ?? '']
    : (unstablePart(node, []) ?? REFUSED_CLASSES[node.class ?? '']);
}

function unknownReference(key: string, parts: string[], columns: ColumnSpec[]): UserError {
  const name = parts.join('.');
  const dotted = findColumn(columns, name);
  if (dotted) {
    return new UserError(
      'unknown-column',
      `${key} names a column that has dots. Write it as ${doubleQuoted(dotted.name)}.`,
    );
  }
  if (UNSTABLE.test(foldName(name))) return new UserError('bad-sql', `${key} uses ${name}. ${ROW_RULE}`);
  const { code, message } = unknownColumn(`In ${key}, the data has`, name, columns);
  return new UserError(code, `${message} If it is text, write it in 'single quotes'.`);
}

/** The columns that an expression reads. Throws if it reads anything else. */
export function columnsOf<T extends ColumnSpec>(expression: SyntaxNode, key: string, columns: T[]): T[] {
  const nodes = [...nodesOf(expression)];
  const refused = nodes.map(refusedPart).find(Boolean);
  if (refused) throw new UserError('bad-sql', `${key} uses ${refused}. ${ROW_RULE}`);

  const lambdaParameters = nodes
    .flatMap((node) => (node.class === 'LAMBDA' ? [...nodesOf(node.lhs)] : []))
    .flatMap((node) => node.column_names?.map(foldName) ?? []);
  const used = new Set<T>();
  for (const { column_names: parts, schema } of nodes) {
    const name = parts?.[0] ?? schema;
    const column = name ? findColumn(columns, name) : undefined;
    if (column && !(parts && parts.length > 1 && findColumn(columns, parts.join('.')))) used.add(column);
    else if (parts && !lambdaParameters.includes(foldName(parts[0])))
      throw unknownReference(key, parts, columns);
  }
  return [...used];
}
