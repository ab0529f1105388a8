import { describe, expect, it } from 'vitest';
import { randomStream, workspace } from '../support/training.js';
import { csv, joinFiles } from './support.js';

/** A coin is tossed for each of 3 shops twice a day, so that nothing but a leak can predict `y`. */
function tosses(count: number, chance = 0.5) {
  const random = randomStream(5);
  return Array.from({ length: count }, (_, id) => ({
    id,
    shop: `s${id % 3}`,
    time: new Date(Date.UTC(2024, 0, 1, 6 + 12 * Math.floor(id / 3))).toISOString().slice(0, 19),
    y: Number(random() < chance),
  }));
}

const byTime = { validation: { by: 'time', column: 'time' } };
const asOf = { table: 'past', on: 'shop', asOf: { time: 'known' } };
const rows = tosses(90);
const joinPast = (sql: string, join: object = asOf, more = {}, given = rows) =>
  joinFiles({ 'data.csv': csv(given) }, { tables: { past: { sql } }, join: [join], ...byTime, ...more });

it('scores no better than chance where the leak would give a perfect score', async () => {
  const { write, train, run } = workspace();
  const all = tosses(1200);
  write('data.csv', all);
  write(
    'copy.csv',
    all.map(({ shop, time, y }) => ({ shop, known: time, last: y })),
  );
  const recipe = (past: unknown, join: object = asOf) => ({
    data: 'data.csv',
    tables: { past },
    join: [join],
    models: [
      { target: 'y', features: ['last'], candidates: [{ learner: 'logistic', params: { regParam: 0.01 } }] },
    ],
    ...byTime,
  });
  // The very same table, made outside the recipe, where nothing can know what it is made of.
  expect((await train(recipe('copy.csv'))).model.best.test.auc).toBe(1);

  const guarded = await train(recipe({ sql: 'SELECT shop, time AS known, y AS last FROM data' }));
  expect(guarded.codes).toContain('joined-strictly');
  // Three standard errors, at 300 test rows.
  expect(Math.abs(guarded.model.best.test.auc - 0.5)).toBeLessThan(0.1);

  const byKey = await run(recipe({ sql: 'SELECT id, y AS last FROM data' }, { table: 'past', on: 'id' }));
  expect(byKey.error).toMatchObject({ code: 'target-leak', userError: true });
});

describe('a table that is computed from the target', () => {
  it.each([
    [
      'a total of its own day',
      'SELECT shop, CAST(time AS DATE) AS known, avg(y) AS rate FROM data GROUP BY ALL',
    ],
    [
      'the next label',
      'SELECT shop, time AS known, lead(y) OVER (PARTITION BY shop ORDER BY time) AS next FROM data',
    ],
    [
      'a total of all times',
      "SELECT shop, DATE '1900-01-01' AS known, sum(y) AS total FROM data GROUP BY ALL",
    ],
    [
      'a filter',
      'SELECT shop, CAST(time AS DATE) AS known, count(*) AS n FROM data WHERE y = 1 GROUP BY ALL',
    ],
    [
      'a column that it does not name',
      'SELECT shop, CAST(time AS DATE) AS known, max(#4) AS m FROM data GROUP BY ALL',
    ],
  ])('is refused where it holds %s', async (_, sql) => {
    await expect(joinPast(sql)).rejects.toThrow(/holds labels from after that time/);
  });

  it('is refused without a time, also through another query and a derived target', async () => {
    const tables = {
      rates: { sql: 'SELECT shop, avg(y) AS rate FROM data GROUP BY ALL' },
      past: { sql: 'SELECT shop, 2 * rate AS twice FROM rates' },
    };
    const more = { tables, derive: { won: 'y > 0' }, target: 'won' };
    await expect(joinPast('', { table: 'past', on: 'shop' }, more)).rejects.toThrow('join it with asOf');
  });

  it('is joined at or before our time where its rows hold only earlier labels', async () => {
    const lag = 'SELECT shop, time AS known, lag(y) OVER (PARTITION BY shop ORDER BY time) AS last FROM data';
    const joined = await joinPast(lag);
    expect(joined.rows.map(({ last }) => last)).toEqual(rows.map(({ id }) => rows[id - 3]?.y ?? null));
    expect(joined.codes).toEqual([]);
  });

  it('is joined strictly before where a row holds a rare label of its own time', async () => {
    const rare = tosses(900, 0.004);
    const count = 'count(*) FILTER (y = 1) OVER (PARTITION BY shop ORDER BY time)';
    const joined = await joinPast(`SELECT shop, time AS known, ${count} AS wins FROM data`, asOf, {}, rare);
    const earlierWins = ({ id, shop }) =>
      rare.filter((row) => row.shop === shop && row.id < id && row.y).length;
    expect(joined.rows.slice(3).map(({ wins }) => wins)).toEqual(rare.slice(3).map(earlierWins));
    expect(joined.codes).toEqual(['joined-strictly']);
  });

  it('is warned of where test rows are drawn from all times', async () => {
    const daily = 'SELECT shop, CAST(time AS DATE) + 1 AS known, avg(y) AS rate FROM data GROUP BY ALL';
    expect((await joinPast(daily, asOf, { validation: undefined })).codes).toEqual(['lags-across-split']);
  });

  it('is known as such when it names the files of data again', async () => {
    const join = { table: 'again', on: 'shop', asOf: 'time', columns: ['y'], prefix: 'last_' };
    const joined = await joinPast('', join, { tables: { again: 'data.csv' } });
    expect(joined.rows.map((row) => row.last_y)).toEqual(rows.map(({ id }) => rows[id - 3]?.y ?? null));
  });

  it('is guarded as well where the target itself comes from a join', async () => {
    const files = {
      'data.csv': csv(rows.map(({ id, shop, time }) => ({ id, shop, time }))),
      'fares.csv': csv(rows.map(({ id, y }) => ({ id, y }))),
    };
    const daily = (shift: number) =>
      joinFiles(files, {
        tables: {
          fares: 'fares.csv',
          past: {
            sql: `SELECT shop, CAST(time AS DATE) + ${shift} AS known, sum(y) AS wins FROM data JOIN fares USING (id) GROUP BY ALL`,
          },
        },
        join: [{ table: 'fares', on: 'id' }, asOf],
        ...byTime,
      });
    await expect(daily(0)).rejects.toThrow('holds labels from after that time');
    expect((await daily(1)).rows[6].wins).toBe(rows[0].y + rows[3].y);
  });
});

it('lets a table be joined by key that could read the target, but whose joined columns do not', async () => {
  const sql = 'SELECT shop, count(*) AS n, avg(y) AS rate FROM (SELECT * FROM data) GROUP BY ALL';
  const joined = await joinPast(sql, { table: 'past', on: 'shop', columns: ['n'] });
  expect(joined.rows[0].n).toBe(30);
});
