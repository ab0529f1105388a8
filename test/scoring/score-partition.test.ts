import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { openTable } from '../../shared/ingest/index.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import type { ModelFile } from '../../shared/model/model-file.js';
import { encodeOutput } from '../../shared/scoring/output.js';
import { planScoring, scoringReadOptions } from '../../shared/scoring/plan.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { scoreTable } from '../../shared/scoring/score-table.js';
import { Summarizer } from '../../shared/scoring/summary.js';
import { DAY_MILLISECONDS } from '../../shared/units.js';
import { handMadeModel } from '../support/models.js';
import { readText } from '../support/tables.js';
import { houseRows, randomStream, withRows, workspace } from '../support/training.js';

/** Scores CSV text as a file, and returns the lines of the output with the summary. */
async function score(
  csv: string | Buffer,
  { model = handMadeModel(), keep = [] as string[], partitionBytes = 2 ** 20 } = {},
) {
  const { folder, store } = workspace();
  writeFileSync(path.join(folder, 'in.csv'), csv);
  const context = {
    store,
    partitionBytes,
    access: { localRoot: folder, allowedAccounts: [], sasTokens: {} },
  };
  const open = () => openTable(['in.csv'], scoringReadOptions(model), context);
  const plan = await planScoring(model, open, { keep, format: 'csv' });
  const summarizer = new Summarizer(model, plan);
  async function* frames() {
    for await (const part of scoreTable(model, plan, context, 1)) {
      summarizer.add(part);
      yield part.frame;
    }
  }
  const lines = (await text(encodeOutput('csv', plan.outputs, frames()))).trimEnd().split('\n');
  return { lines, ...summarizer.result() };
}

function parquetOfText(size: string): Promise<Buffer> {
  const columns = Object.entries({ size, colour: 'red' }).map(([name, cell]) => ({
    name,
    type: 'text' as const,
    codes: Int32Array.of(0),
    dictionary: [cell],
  }));
  return buffer(encodeOutput('parquet', columns, Readable.from([{ rows: 1, columns }])));
}

const toCsv = (rows: object[]) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');

async function trained(rows: object[], model: object, recipe = {}): Promise<ModelFile> {
  return (await withRows(rows).train({ ...recipe, models: [model] })).file;
}

describe('scoring a file', () => {
  it('scores a category that training never saw like an empty cell, and counts both', async () => {
    const { lines, unseen, missing } = await score('size,colour\n1,red\n1,pink\n1,\n,green\n');
    expect(lines).toEqual(['prediction', '13', '12', '12', '23']);
    expect({ unseen, missing }).toEqual({ unseen: { colour: 1 }, missing: { size: 1, colour: 1 } });
  });

  it('binds columns by name, whatever their order and case, and ignores extra ones', async () => {
    expect((await score('COLOUR,note,Size\ngreen,x,2\nred,y,3\n')).lines).toEqual(['prediction', '17', '17']);
  });

  it.each([
    ['size,color\n1,red\n', 'lacks "colour", which the model "prices" needs. Did you mean "color"?'],
    ['width,height\n1,2\n', 'lacks "size", "colour"'],
    ['1,red\n2,red\n', 'has no header, and the model "prices" needs "size", "colour"'],
  ])('names the columns that %j lacks', (csv, message) => expect(score(csv)).rejects.toThrow(message));

  const toldInTraining: [ReadOptions, string][] = [
    [{ delimiter: '::' }, 'size::colour\n1.5::red\n2::red\n'],
    [{ delimiter: ';', decimal: ',' }, 'size;colour\n1,500;red\n2;red\n'],
    [{ delimiter: ';', decimal: '.' }, 'size;colour\n1.500;red\n2;red\n'],
    [{ skip: 2 }, 'Sizes\n7,red\nsize,colour\n1.5,red\n2,red\n'],
    [{ header: false, columns: ['size', 'colour'] }, '1.5,red\n2,red\n'],
    [{ skip: 1, columns: ['size', 'colour'] }, 'a,b\n1.5,red\n2,red\n'],
  ];
  it.each(toldInTraining)(
    'reads a file like those of training with %j, and a plain one',
    async (read, csv) => {
      const model = handMadeModel('run', { read });
      for (const text of [csv, 'colour,size\nred,1.5\nred,2\n'])
        expect((await score(text, { model })).lines.slice(1)).toEqual(['14', '15']);
    },
  );

  it('reads the text of a Parquet file with the formats of training', async () => {
    const model = handMadeModel('run', { read: { decimal: ',', remembered: { dayFirst: ['size'] } } });
    expect((await score(await parquetOfText('1,500'), { model })).lines[1]).toBe('14');
    const byDay: ModelFile = { ...model, inputs: [{ name: 'size', type: 'date' }, model.inputs[1]] };
    const { lines } = await score(await parquetOfText('02/01/1970'), { model: byDay });
    expect(lines[1]).toBe(String(11 + 2 * DAY_MILLISECONDS));
  });

  it('says so when it skips lines that may be data', async () => {
    const model = handMadeModel('run', { read: { skip: 1, columns: ['size', 'colour'] } });
    const { lines, warnings } = await score('1,red\n2,red\n', { model });
    expect([lines.slice(1), warnings.map(({ code }) => code)]).toEqual([['15'], ['title-skipped']]);
  });

  it('uses the encoding of training only for text that is not UTF-8', async () => {
    const model = handMadeModel('run', { read: { encoding: 'windows-1250' } });
    const csv = (city: string) => `size,colour,city\n1,red,${city}\n`;
    for (const bytes of [csv('Plzeň'), Buffer.from(csv('Plze\xf2'), 'latin1')])
      expect(await score(bytes, { model, keep: ['city'] })).toMatchObject({
        lines: ['city,prediction', 'Plzeň,13'],
        warnings: [],
      });
  });

  it.each([
    ['windows-1250', 'Łódź Wałbrzych', 'Plzeň', 'windows-1250'],
    ['windows-1251', 'Москва и область', 'ЦУМ', 'windows-1251'],
    ['shift_jis', '東京都 さいたま市', 'Zürich Genève é', 'windows-1252'],
    ['windows-1252', 'Zürich', 'Москва и область '.repeat(20).trim(), 'windows-1251'],
  ])(
    'prefers the guess of training, %s, where a file shows no better',
    async (trained, known, city, used) => {
      const csv = (name: string) => `size,colour,city\n1,red,${name}\n`;
      const { table } = await readText(iconv.encode(csv(known), trained));
      const model = handMadeModel('run', { read: table.read });
      expect(await score(iconv.encode(csv(city), used), { model, keep: ['city'] })).toMatchObject({
        lines: ['city,prediction', `${city},13`],
        warnings: [{ message: expect.stringContaining(`read as ${used}`) }],
      });
    },
  );

  it('takes empty cells and decimals in a column that held whole numbers', async () => {
    expect((await score('size,colour\n1.0,red\nNA,red\n2.5,red\n')).lines.slice(1)).toEqual([
      '13',
      '21',
      '16',
    ]);
  });

  it('lets no decimal change what SQL makes of the whole numbers around it', async () => {
    const model = handMadeModel('run', { derive: [{ name: 'size', sql: 'size // 2' }] });
    const rows = [7, 2.5, 9].map((size) => ({ size, colour: 'red' }));
    expect((await score(toCsv(rows), { model })).lines.slice(1)).toEqual(['17', '13.5', '19']);
    expect((await scoreRecords(model, rows)).predictions.map(({ prediction }) => prediction)).toEqual([
      17, 13.5, 19,
    ]);
  });

  it('scores a row whose cells are all empty, but not a blank line', async () => {
    const { lines, unreadableRows } = await score('size,colour\r\n\r\n,\r\n1,red\r\n\r\nbig,red\r\n,\r\n');
    expect([lines.slice(1), unreadableRows[0].line]).toEqual([['20', '13', '""', '20'], 6]);
    expect((await score('size,colour\n1,red\n,\n2,red\n')).lines.slice(1)).toEqual(['13', '20', '15']);
  });

  it.each([2 ** 20, 24])(
    'keeps the place of an unreadable row, in partitions of %i bytes',
    async (partitionBytes) => {
      const csv = 'id,size,colour\na,1,red\nb,big,red\nc,2,red\nd,1,red,x,y\ne,3,red\nf,4,red\n';
      const result = await score(csv, { keep: ['id'], partitionBytes });
      expect(result.lines).toEqual(['id,prediction', 'a,13', 'b,', 'c,15', ',', 'e,17', 'f,19']);
      expect(result).toMatchObject({ rows: 6, unreadable: 2, unreadableRows: [{ line: 3 }, { line: 5 }] });
      expect(result.missing).toEqual({});
      expect(result.warnings).toMatchObject([{ code: 'unreadable-rows' }]);
    },
  );

  it('scores a row whose label is unreadable, and leaves it out of the metrics', async () => {
    const result = await score('size,colour,price\n1,red,16\n2,red,soon\n3,red,\n4,red,15\n');
    expect(result.lines.slice(1)).toEqual(['13', '15', '17', '19']);
    expect(result).toMatchObject({ labelledRows: 2, metrics: { mae: 3.5, rmse: Math.sqrt(12.5) } });
  });

  it('carries cells through as written, and renames a column that would clash', async () => {
    const { lines } = await score('size,colour,prediction,id\n1.50,red,old,12345678901234567890\n', {
      keep: ['*'],
    });
    expect(lines).toEqual([
      'size,colour,input_prediction,id,prediction',
      '1.50,red,old,12345678901234567890,14',
    ]);
  });

  it('gives a header for a file without rows', async () => {
    expect(await score('size,colour,id\n', { keep: ['id'] })).toMatchObject({
      lines: ['id,prediction'],
      rows: 0,
    });
  });

  it('reads codes with the type that they had in training', async () => {
    const random = randomStream(1);
    const rows = Array.from({ length: 200 }, (_, i) => ({
      zip: ['02116', '2116', 'EC1'][i % 3],
      y: 10 * (i % 3) + random(),
    }));
    const model = await trained(rows, { target: 'y', candidates: [{ learner: 'linear' }] });
    const { lines, unseen } = await score('zip\n2116\n02116\n', { model });
    expect(lines.slice(1).map((line) => Math.floor(Number(line)))).toEqual([10, 0]);
    expect(unseen).toEqual({});

    for (const spelled of ['2116.0', '002116', 'ec1']) {
      const { warnings } = await score(`zip\n${spelled}\n`, { model });
      expect(warnings.map(({ code }) => code)).toEqual(['respelled-category']);
    }
    expect((await score('zip\n21160\n', { model })).warnings).toEqual([]);
  });

  it('applies derived columns but not the filter, and scores a row alone as in a batch or a request', async () => {
    const recipe = { derive: { size: 'size * 10', dear: 'price > 150' }, where: 'size > 100' };
    const spec = { target: 'dear', features: ['size', 'colour'], candidates: [{ learner: 'newton-boost' }] };
    const model = await trained(houseRows(400), spec, recipe);
    const rows = houseRows(60, 2);
    const batch = await score(toCsv(rows), { model, keep: ['size'] });
    expect(batch.lines).toHaveLength(61);
    expect(batch.metrics?.auc).toBeGreaterThan(0.9);

    for (const row of [0, 1, 2, 59]) {
      const [{ prediction, probability }] = (await scoreRecords(model, [rows[row]])).predictions;
      expect(batch.lines[row + 1]).toBe(`${rows[row].size},${prediction},${probability}`);
      expect((await score(toCsv([rows[row]]), { model, keep: ['size'] })).lines[1]).toBe(
        batch.lines[row + 1],
      );
    }
  });

  it('gives a probability for each class, and warns of drift and of labels that are no class', async () => {
    const model = await trained(houseRows(600), {
      target: 'colour',
      features: ['size', 'price'],
      candidates: [{ learner: 'logistic' }],
    });
    const rows = houseRows(300, 2);
    expect((await score(toCsv(rows), { model })).warnings).toEqual([]);

    const changed = rows.map((row, i) => ({
      ...row,
      size: 10.76 * row.size,
      colour: i < 5 ? 'Red.' : row.colour,
    }));
    const { lines, warnings, drift, labelledRows } = await score(toCsv(changed), { model });
    expect(lines[0]).toBe('prediction,probability_blue,probability_green,probability_red');
    expect(warnings.map(({ code }) => code)).toEqual(['unseen-classes', 'drift']);
    expect([labelledRows, drift.size > 1, drift.price < 0.25]).toEqual([295, true, true]);
  });
});
