import path from 'node:path';
import duckdb from '@duckdb/node-bindings';
import { describe, expect, it } from 'vitest';
import { checkQuery, deriveColumns, frameFromRecords } from '../../shared/ingest/index.js';
import { recordsOf } from '../../shared/ingest/records.js';
import { quoteText, withConnection } from '../../shared/ingest/sql/database.js';
import { selectFrame } from '../../shared/ingest/sql/read-vectors.js';
import { contextAt, folderWith, readText, readWhole, writeParquet } from '../support/tables.js';

const COLUMNS = [
  { name: 'fare', type: 'number' },
  { name: 'n', type: 'integer' },
  { name: 'kind', type: 'text' },
  { name: 'at', type: 'timestamp' },
  { name: 'emp.rate', type: 'number' },
] as const;
const named = (derive: Record<string, string>) =>
  Object.entries(derive).map(([name, sql]) => ({ name, sql }));
const check = (sql: string) => checkQuery([...COLUMNS], { derive: named({ x: sql }) }, {});

describe('checkQuery', () => {
  it.each([
    ['fare + far', 'In derive.x, the data has no column "far". Did you mean "fare"?'],
    ['"cash"', "If it is text, write it in 'single quotes'."],
    ['emp.rate', 'Write it as "emp.rate"'],
    ['(SELECT 1)', 'derive.x uses a subquery'],
    ['sum(fare)', 'uses an aggregate'],
    ['geomean(fare)', 'uses an aggregate'],
    ['unnest([1, 2])', 'uses an aggregate or a table function'],
    ['lag(fare) OVER ()', 'uses a window function'],
    ['random()', 'uses random()'],
    ['current_date', 'uses current_date'],
    ['age("at")', 'uses age()'],
    ["COLUMNS('f.*')", 'uses * or COLUMNS'],
    ['1; DROP TABLE x', 'is not one SQL expression'],
    ['1) FROM range(3) WHERE (1', 'is not one SQL expression'],
    ["1 FROM read_text('x')", 'is not one SQL expression'],
    ['1, 2', 'is a list of expressions'],
    ['"at" - "at"', 'Wrap it in epoch(...)'],
    ['lowr(kind)', 'Did you mean "lower"?'],
    ['kind + 1', 'derive.x cannot be computed'],
  ])('refuses %s', (sql, message) => expect(check(sql)).rejects.toThrow(message));

  it('refuses every function that DuckDB does not call consistent', async () => {
    const select =
      "SELECT DISTINCT function_name FROM duckdb_functions() WHERE stability <> 'CONSISTENT' OR has_side_effects";
    const found = await withConnection('UTC', (connection) =>
      selectFrame(connection, select, [{ name: 'name', type: 'text' }]),
    );
    expect(found.rows).toBeGreaterThan(10);
    for (const { name } of recordsOf(found))
      await expect(check(`"${name}"()`)).rejects.toThrow(`uses ${name}()`);
  });

  it('gives types and dependencies, with a derived column in the place of the raw one', async () => {
    const derive = named({
      N: 'n / 2 -- half',
      long: 'list_sum(list_transform([n], lambda v: v + kind.length())) > 1',
    });
    const { columns, uses, conditionUses } = await checkQuery(
      [...COLUMNS],
      { derive, where: 'long OR fare > 0' },
      {},
    );
    expect([columns[1], columns[5]]).toEqual([
      { name: 'N', type: 'number' },
      { name: 'long', type: 'boolean' },
    ]);
    expect(uses).toEqual([
      { name: 'N', columns: ['n'] },
      { name: 'long', columns: ['N', 'kind'] },
    ]);
    expect(conditionUses).toEqual(['long', 'fare']);
  });

  it('wants a condition in where', () =>
    expect(checkQuery([...COLUMNS], { derive: [], where: 'kind' }, {})).rejects.toThrow(
      'where gives text, not true or false',
    ));
});

describe('running recipe SQL', () => {
  it('divides exactly, computes in 64 bits, and makes what is not finite missing', async () => {
    const derive = named({
      half: 'n / 2',
      square: 'n * n',
      ratio: '1 / (n - 3)',
      known: 'ratio IS NOT NULL',
    });
    const { rows } = await readText('n\n3\n100001\n', {}, { derive });
    expect(rows).toEqual([
      [3, 1.5, 9, null, false],
      [100_001, 50_000.5, 10_000_200_001, 1 / 99_998, true],
    ]);
  });

  it('names the expression and the line that fail, unless the filter drops the row', async () => {
    const [text, derive] = ['n,k\n1,a\n\n2,b\n-5,c\n-6,d\n', named({ fine: 'n + 1', root: 'sqrt(n)' })];
    await expect(readText(text, {}, { derive })).rejects.toThrow(
      /^derive.root fails on line 5 of .*data.csv: cannot take square root/,
    );
    expect((await readText(text, {}, { derive, where: 'n > 0' })).counts.filtered).toBe(2);
  });

  it('does not round a fraction sent for a column of whole numbers', async () => {
    const frame = frameFromRecords([{ n: 2.3 }], [{ name: 'n', type: 'integer' }], {});
    expect(recordsOf(await deriveColumns(frame, named({ twice: 'n * 2' }), {}))).toEqual([
      { n: 2.3, twice: 4.6 },
    ]);
  });

  it('gives the same rows, flags and identities from Parquet and CSV, at any partition size', async () => {
    const rows = Array.from(
      { length: 5000 },
      (_, i) => `${i - 1},${i % 7 ? `a label of some length ${i % 11}` : ''},${i % 5 ? i / 8 : ''}`,
    );
    const folder = folderWith({ 'data.csv': `n,k,x\n${rows.join('\n')}\n` });
    await writeParquet(
      path.join(folder, 'data.parquet'),
      `FROM read_csv(${quoteText(path.join(folder, 'data.csv'))})`,
    );
    const query = {
      derive: named({ k: "upper(k) || '!'", root: 'sqrt(n)' }),
      where: 'n >= 0 AND n % 3 > 0',
      flag: 'x > 100',
    };
    const outcomes = [];
    for (const file of ['data.csv', 'data.parquet']) {
      for (const partitionBytes of [2 ** 25, 40_000]) {
        const { rows, rowNumbers, parts, counts } = await readWhole(
          file,
          contextAt(folder, { partitionBytes }),
          {},
          query,
        );
        expect(parts.length > 1).toBe(partitionBytes === 40_000);
        const flags = parts.flatMap((part) => [...part.flags]);
        outcomes.push(
          JSON.stringify({
            rows,
            rowNumbers,
            counts,
            flags,
            salts: [...new Set(parts.map((part) => part.fileSalt))],
          }),
        );
        expect(rows[2]).toEqual([4, 'A LABEL OF SOME LENGTH 5!', null, 2]);
        expect(flags).toEqual(rows.map(([, , x]) => Number(x > 100)));
      }
    }
    expect(new Set(outcomes).size).toBe(1);
  });

  it('runs in a database that reads no file and cannot be unlocked', async () => {
    const file = path.join(folderWith({ 'own.csv': 'a\n1\n' }), 'own.csv');
    await withConnection('UTC', async (connection) => {
      await expect(duckdb.query(connection, `FROM read_csv(${quoteText(file)})`)).rejects.toThrow('disabled');
      await expect(duckdb.query(connection, 'SET enable_external_access = true')).rejects.toThrow('locked');
    });
  });
});
