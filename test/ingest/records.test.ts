import { describe, expect, it } from 'vitest';
import { csvLine } from '../../shared/ingest/csv-output.js';
import { frameFromRecords, readOptionsLike, rejectedRowsCsv } from '../../shared/ingest/index.js';
import { recordsOf } from '../../shared/ingest/records.js';
import { readText } from '../support/tables.js';

const TRAINING = 'zip;price;day;kind\n02116;1,5;31/12/2012;a\n94107;2,25;02/01/2014;b\n';

describe('new data under the columns of a table', () => {
  it('reads records with the remembered types and formats', async () => {
    const { columns, read } = (await readText(TRAINING)).table;
    const records = [
      { ZIP: 94107, price: '1,234', day: '02/01/2014', kind: ' a ', extra: {} },
      { zip: '', price: '1.5', day: new Date('2020-05-06T00:00:00Z'), kind: null },
    ];
    expect(recordsOf(frameFromRecords(records, columns, read))).toEqual([
      { zip: '94107', price: 1.234, day: '2014-01-02', kind: 'a' },
      { zip: null, price: 1.5, day: '2020-05-06', kind: null },
    ]);
  });

  it('names the row and column of a record that is wrong', () => {
    const read = (record) => () =>
      frameFromRecords([{ constructor: 1 }, record], [{ name: 'constructor', type: 'number' }], {});
    expect(read({})).toThrow('Row 2 has no column "constructor"');
    expect(read({ constructor: 'many' })).toThrow('Row 2: "many" in column "constructor" is not a number');
    expect(read({ constructor: [1] })).toThrow('holds a list or an object');
  });

  it('reads a file of one row as it would be read among the others', async () => {
    const like = readOptionsLike((await readText(TRAINING)).table);
    const { rows, table } = await readText('kind;day;price;zip\na;02/01/2014;1,234;94107\n', like);
    expect(rows).toEqual([['a', '2014-01-02', 1.234, '94107']]);
    expect(table.warnings).toEqual([]);
  });

  it.each([
    ['12/31/2012', '2014-01-02'],
    ['12.31.2012', '2014-02-01'],
  ])('reads 02.01.2014 alike in a file and a record, after training on %s', async (trained, day) => {
    const { table } = await readText(`day\n${trained}\n`);
    expect((await readText('day\n02.01.2014\n', readOptionsLike(table))).rows).toEqual([[day]]);
    expect(recordsOf(frameFromRecords([{ day: '02.01.2014' }], table.columns, table.read))).toEqual([
      { day },
    ]);
  });

  it('warns when one date turns the others from the order of training', async () => {
    const like = readOptionsLike((await readText(TRAINING)).table);
    const { rows, table } = await readText('day\n02/01/2014\n01/13/2014\n', like);
    expect(rows).toEqual([['2014-02-01'], ['2014-01-13']]);
    expect(table.warnings.map(({ code }) => code)).toEqual(['date-order-differs']);
  });

  it.each([
    ['n,x\n"2.500","1,5"\n', 'n,x\n2.500,1\n', [2500, 1]],
    ['n,x\n"2.500","1,5"\n', 'n,x\n1,1.125\n', [1, 1.125]],
    ['n;x\n2,500;1.5\n', 'n;x\n2,500;1\n', [2500, 1]],
  ])('after %j, guesses the mark in %j by the type, and warns', async (training, csv, row) => {
    const { rows, table } = await readText(csv, readOptionsLike((await readText(training)).table));
    expect([rows, table.warnings.map(({ code }) => code)]).toEqual([[row], ['decimal-guessed']]);
  });

  it('reads one row of words as data when the table had no header', async () => {
    const like = readOptionsLike((await readText('p,x,s\ne,x,s\np,b,y\n')).table);
    expect((await readText('p,,s\n', like)).rows).toEqual([['p', null, 's']]);
  });

  it('keeps a row of bare separators, but not the padding below a table', async () => {
    const like = { keepEmptyRows: true };
    const { rows, rejected } = await readText('n,k\r\n,\r\n\r\n2,b\r\ncut\r\n,\r\n', like);
    expect([rows, rejected[0].line]).toEqual([
      [
        [null, null],
        [2, 'b'],
        [null, null],
      ],
      5,
    ]);
    expect((await readText('n,k\n2,b\n,\n,\n', like)).rows).toEqual([[2, 'b']]);
  });

  it('can keep rejected rows in their places', async () => {
    const { rows, parts } = await readText(
      'n,k\n1,a\nmany,b\n3\n4,d\n',
      { types: { n: 'integer' } },
      { keepRejected: true },
    );
    expect(rows).toEqual([
      [1, 'a'],
      [null, 'b'],
      [null, null],
      [4, 'd'],
    ]);
    expect([...parts[0].rejectedRowNumbers]).toEqual([1, 2]);
  });
});

describe('CSV output', () => {
  it('quotes what needs it and disarms formulas, but not negative numbers', () => {
    expect(csvLine(['=1+1', '@x', '-5', -5, '-a', 'a,"b"', null, NaN, true])).toBe(
      `'=1+1,'@x,-5,-5,'-a,"a,""b""",,,true\n`,
    );
    expect(csvLine([null])).toBe('""\n');
  });

  it('lists rejected rows', () => {
    const rejected = [{ source: 'a.csv', line: 7, reason: 'too short', text: '=cmd,1' }];
    expect(rejectedRowsCsv(rejected)).toBe(`source,line,reason,text\na.csv,7,too short,"'=cmd,1"\n`);
  });
});
