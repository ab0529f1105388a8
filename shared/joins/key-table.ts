import duckdb, { type Connection } from '@duckdb/node-bindings';
import { UserError } from '../errors.js';
import { connectToThread } from '../ingest/sql/database.js';
import { selectFrame } from '../ingest/sql/read-vectors.js';
import { appendFrame, vectorColumns } from '../ingest/sql/write-vectors.js';
import { mapSpelled, numbersOf } from '../table/columns.js';
import type { Column, ColumnSpec, Frame } from '../table/frame.js';
import { firstRepeat } from './hash-keys.js';
import { describeKey, keysIn } from './sides.js';
import type { Join } from './types.js';

const ROW: ColumnSpec = { name: 'row', type: 'number' };
/** So many rows cost less written into the query than put in a table. */
const FEW_ROWS = 16;

export function repeatedKey({ table, asOf }: Join, key: string): UserError {
  const remedy = asOf ? 'Add the keys that tell them apart to on' : 'Join by more keys, or with asOf';
  return new UserError(
    'repeated-key',
    `The table ${table} has more than one row with ${key}, and a join never adds rows. ${remedy}, or make one row of each with GROUP BY or DISTINCT in a query table.`,
  );
}

/** Past 2^53 neighbouring whole numbers are one double, so rows would match that should not. */
function checkDigits({ table }: Join, column: Column): void {
  if (column.type === 'text') return;
  const { name, values } = column;
  for (let row = 0; row < values.length; row++) {
    if (!(Math.abs(values[row]) > Number.MAX_SAFE_INTEGER)) continue;
    throw new UserError(
      'key-too-long',
      `"${name}" of ${table} holds numbers near ${values[row].toExponential(2)}, which have too many digits to be compared exactly. Store the key as text in both tables.`,
    );
  }
}

/** Their keys in DuckDB, where ours are joined to them. Only keys go in and only row numbers come out. */
export class KeyTable {
  /** Matches share a connection, so they take turns. */
  private lastMatch: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly join: Join,
    private readonly connection: Connection,
    /** For each key of text, the number that stands for each of their values. */
    private readonly codes: (Map<string, number> | null)[],
  ) {}

  /** Throws if two of their rows have the same keys and time. One that is never closed ends when it is collected. */
  static async open(join: Join, theirs: Frame): Promise<KeyTable> {
    const keys = keysIn(join, theirs);
    for (const key of keys) checkDigits(join, key);
    const codes = keys.map((key) => {
      if (key.type !== 'text') return null;
      const byText = new Map<string, number>();
      key.dictionary.forEach((text, code) => byText.set(text, code));
      return byText;
    });
    const numbers = keys.map((key) => (key.type === 'text' ? codeNumbers(key.codes) : key.values));
    const repeat = firstRepeat(numbers);
    if (repeat >= 0) throw repeatedKey(join, describeKey(keys, repeat));

    const table = new KeyTable(join, await connectToThread(), codes);
    try {
      await table.fill('theirs', numbers);
      return table;
    } catch (error) {
      table.close();
      throw error;
    }
  }

  /** For each of our rows, their row or -1. A missing key or time matches nothing. */
  match(ours: Frame, isStrict: boolean): Promise<Int32Array> {
    const matching = this.lastMatch.then(() => this.matchNow(ours, isStrict));
    this.lastMatch = matching.catch(() => undefined);
    return matching;
  }

  close(): void {
    duckdb.disconnect_sync(this.connection);
  }

  /** The keys become c0, c1 and so on, and a row's number is its rowid. */
  private async fill(table: string, keys: Float64Array[]): Promise<void> {
    const columns = keys.map((values): Column => ({ name: 'key', type: 'number', values }));
    await duckdb.query(this.connection, `CREATE OR REPLACE TEMP TABLE ${table} (${vectorColumns(columns)})`);
    appendFrame(this.connection, table, { rows: keys[0].length, columns });
  }

  /** The rows that have every key. DuckDB 1.5's ASOF JOIN would match a row without a time to the latest of all. */
  private withKeys(table: string, conditions: string[] = []): string {
    const whole = this.codes.map((_, i) => `c${i} IS NOT NULL`);
    return `(SELECT CAST(rowid AS DOUBLE) AS place, * FROM ${table} WHERE ${[...whole, ...conditions].join(' AND ')})`;
  }

  /** Our rows and theirs, as subqueries. For a request of a few rows, theirs are first cut down to its keys. */
  private async sides(keys: Float64Array[]): Promise<[string, string]> {
    if (keys[0].length === 0 || keys[0].length > FEW_ROWS) {
      await this.fill('ours', keys);
      return [this.withKeys('ours'), this.withKeys('theirs')];
    }
    const cells = keys.map((key) =>
      Array.from(key, (value) => `CAST(${Number.isNaN(value) ? 'NULL' : `'${value}'`} AS DOUBLE)`),
    );
    const rows = cells[0].map((_, row) => `(${row}, ${cells.map((column) => column[row]).join(', ')})`);
    const listed = `(VALUES ${rows.join(', ')}) listed(rowid, ${cells.map((_, i) => `c${i}`).join(', ')})`;
    const among = this.join.on.map((_, i) => `c${i} IN (${cells[i].join(', ')})`);
    return [this.withKeys(listed), this.withKeys('theirs', among)];
  }

  private async matchNow(ours: Frame, isStrict: boolean): Promise<Int32Array> {
    const { join, codes, connection } = this;
    const numbers = keysIn(join, ours).map((key, i) =>
      codes[i] ? mapSpelled(key, (text) => codes[i]?.get(text) ?? NaN) : numbersOf(key),
    );
    const [left, right] = await this.sides(numbers);
    const conditions = numbers.map(
      (_, i) => `ours.c${i} ${i < join.on.length ? '=' : isStrict ? '>' : '>='} theirs.c${i}`,
    );
    const select = `SELECT ours.place, theirs.place FROM ${left} ours ${join.asOf ? 'ASOF JOIN' : 'JOIN'} ${right} theirs ON ${conditions.join(' AND ')}`;
    const [ourRows, theirRows] = (await selectFrame(connection, select, [ROW, ROW])).columns.map(numbersOf);
    const matches = new Int32Array(ours.rows).fill(-1);
    for (let i = 0; i < ourRows.length; i++) matches[ourRows[i]] = theirRows[i];
    return matches;
  }
}

function codeNumbers(codes: Int32Array): Float64Array {
  const numbers = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) numbers[row] = codes[row] < 0 ? NaN : codes[row];
  return numbers;
}
