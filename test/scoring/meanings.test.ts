// A column that is written another way at scoring than in training.
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decimalOfFloat32 } from '../../shared/ingest/values/meanings.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { handMadeModel } from '../support/models.js';
import { contextAt, folderWith, readWhole, writeParquet } from '../support/tables.js';
import { styled, workbookOf } from '../support/workbooks.js';
import { scoreFolder } from './score-file.js';

type Given = string | Buffer | { select: string };

async function folderOf(...files: Given[]) {
  const folder = folderWith(
    Object.fromEntries(
      files.map((file, i) => [`f${i}`, typeof file === 'object' && 'select' in file ? '' : file]),
    ),
  );
  for (const [i, file] of files.entries())
    if (typeof file === 'object' && 'select' in file)
      await writeParquet(path.join(folder, `f${i}`), file.select);
  return folder;
}

/** A model that predicts the value which it reads in `x`, or its hour. It has what reading these files remembers. */
async function trainedOn(files: Given[], read = {}) {
  const { table } = await readWhole('.', contextAt(await folderOf(...files)), read);
  const { features, fitted, distributions } = handMadeModel();
  return handMadeModel('run', {
    inputs: table.columns,
    read: table.read,
    derive: [{ name: 'size', sql: table.columns[0].type === 'timestamp' ? 'hour(x)' : 'x' }],
    features: [{ ...features[0], edges: [0, 25, 50, 75] }],
    distributions: distributions.slice(0, 1),
    fitted: { ...fitted, intercepts: [0], weights: [[1]], means: [0], deviations: [1] },
  });
}

const storedEarlier = (model) => ({ ...model, read: { ...model.read, meanings: undefined } });

async function inFile(model, file: Given, read = {}) {
  const { records, codes } = await scoreFolder(model, await folderOf(file), { read });
  return [...records.map(({ prediction }) => prediction), ...codes];
}

async function inRequest(model, ...cells: unknown[]) {
  const { predictions, warnings = [] } = await scoreRecords(
    model,
    cells.map((x) => ({ x })),
  );
  return [...predictions.map(({ prediction }) => prediction), ...warnings.map(({ code }) => code)];
}

describe('percentages', () => {
  const text = 'x\n7%\n57.5%\n';
  const workbook = workbookOf([['x'], [styled(0.07)], [styled(0.575, 2)]]);

  it.each([
    ['a workbook', workbook, [0.07, 0.575]],
    ['text', text, [7, 57.5]],
  ])('are on the scale of training on %s, wherever they come from', async (_, training, values) => {
    const model = await trainedOn([training]);
    for (const file of [text, workbook, { select: "SELECT unnest(['7%', '57.5 %']) AS x" }])
      expect(await inFile(model, file)).toEqual(values);
    expect(await inRequest(model, '7%', values[1])).toEqual(values);
  });

  it('are on one scale in one table, which read.meanings chooses', async () => {
    const context = contextAt(await folderOf(workbook, text));
    expect((await readWhole('.', context)).rows.flat()).toEqual([7, 57.5, 7, 57.5]);
    expect((await readWhole('.', context, { meanings: { x: 'fraction' } })).rows.flat()).toEqual([
      0.07, 0.575, 0.07, 0.575,
    ]);
    const mixed = await readWhole('.', contextAt(await folderOf(text, 'x\n0.2\n')));
    expect(mixed.table.warnings).toMatchObject([{ code: 'percent-scale' }]);
  });

  it('warn where nothing tells the scale', async () => {
    const [signed, plain] = [await trainedOn([text]), await trainedOn(['x\n0.2\n'])];
    expect([await inFile(signed, 'x\n0.2\n'), await inRequest(signed, 0.2)]).toEqual(
      Array(2).fill([0.2, 'percent-scale']),
    );
    expect([await inFile(plain, 'x\n7%\n'), await inRequest(plain, '7%')]).toEqual(
      Array(2).fill([7, 'percent-scale']),
    );
    expect(await inFile(signed, workbookOf([['x'], [styled(7, 3)]]))).toEqual([7, 'percent-scale']);
  });

  it('are read as before for a model that was stored earlier', async () => {
    const model = storedEarlier(await trainedOn([workbook]));
    expect(await inFile(model, workbook)).toEqual([0.07, 0.575, 'percent-scale']);
    expect(await inFile(model, text)).toEqual([7, 57.5, 'percent-scale']);
  });

  it('are kept as they went in', async () => {
    const { records } = await scoreFolder(await trainedOn([text]), await folderOf(workbook), { keep: ['x'] });
    expect(records[0]).toEqual({ x: 0.07, prediction: 7 });
  });
});

describe('the width of floats', () => {
  const [narrow, wide] = [{ select: 'SELECT 0.1::FLOAT AS x' }, 'x\n0.1\n'];

  it.each([
    ['32 bits', [narrow], Math.fround(0.1)],
    ['text', [wide], 0.1],
    ['both', [narrow, wide], 0.1],
  ])('is that of training on %s', async (_, training, value) => {
    const model = await trainedOn(training);
    expect(
      [await inFile(model, narrow), await inFile(model, wide), await inRequest(model, 0.1)].flat(),
    ).toEqual([value, value, value]);
  });

  it('is left alone for a model that was stored earlier', async () => {
    expect(await inFile(storedEarlier(await trainedOn([narrow])), narrow)).toEqual([Math.fround(0.1)]);
  });

  it('gives back any decimal of six digits, and a decimal for the same float otherwise', () => {
    const decimals = fc
      .tuple(fc.integer({ min: -999_999, max: 999_999 }), fc.integer({ min: -35, max: 0 }))
      .map(([digits, power]) => Number(`${digits}e${power}`));
    const holds = (decimal: number, float: number) =>
      decimalOfFloat32(Math.fround(decimal)) === decimal && Math.fround(decimalOfFloat32(float)) === float;
    fc.assert(fc.property(decimals, fc.float({ noNaN: true }), holds), { seed: 1, numRuns: 5000 });
  });
});

describe('offsets', () => {
  const [plain, zoned] = ['2024-01-01 03:00:00', '2024-01-01T03:00:00-07:00'];
  const warned = 'time-zone-differs';

  it('that training lacked are warned of, until read.timeZone says whose clock it had', async () => {
    const model = await trainedOn([`x\n${plain}`]);
    for (const file of [
      `x\n${zoned}`,
      'x\n2024-01-01T10:00:00Z',
      ...['TIMESTAMPTZ', 'VARCHAR'].map((type) => ({ select: `SELECT '${zoned}'::${type} AS x` })),
    ])
      expect(await inFile(model, file)).toEqual([10, warned]);
    expect([await inRequest(model, zoned), await inRequest(model, plain, null)]).toEqual([
      [10, warned],
      [3, 0],
    ]);
    expect(await inFile(model, `x\n${zoned}`, { timeZone: 'America/Denver' })).toEqual([3]);
  });

  it('that only training had are warned of, and so is another zone', async () => {
    const model = await trainedOn([`x\n${zoned}`]);
    expect([await inFile(model, `x\n${zoned}`), await inRequest(model, zoned)]).toEqual([[10], [10]]);
    expect([await inFile(model, `x\n${plain}`), await inRequest(model, plain)]).toEqual([
      [3, warned],
      [3, warned],
    ]);
    expect(await inFile(model, `x\n${zoned}`, { timeZone: 'America/Denver' })).toEqual([3, warned]);
  });

  it('that only some files have are warned of', async () => {
    const { table } = await readWhole('.', contextAt(await folderOf(`x\n${plain}`, `x\n${zoned}`)));
    expect(table.warnings).toMatchObject([
      { code: warned, message: expect.stringContaining('read.timeZone') },
    ]);
  });
});

describe('merged cells', () => {
  const rows = [
    ['Sales', null],
    ['colour', 'size'],
    ['red', 1],
    [null, 2],
    [null, 3],
    [null, 4],
    ['green', 5],
    [null, 6],
  ];
  const workbook = workbookOf(rows, ['A7:A8', 'A1:B1', 'A3:A5']);

  it('give their value to each row that they span', async () => {
    const found = await readWhole('.', contextAt(await folderOf(workbook)));
    expect(found.rows.map(([colour]) => colour)).toEqual(['red', 'red', 'red', null, 'green', 'green']);
    expect(found.table.warnings.map(({ code }) => code)).toEqual(['title-skipped']);
  });

  it('are warned of where they span columns', async () => {
    const { table } = await readWhole(
      '.',
      contextAt(
        await folderOf(
          workbookOf(
            [
              ['a', 'b'],
              [1, 2],
              [3, null],
            ],
            ['A3:B3'],
          ),
        ),
      ),
    );
    expect(table.warnings).toMatchObject([
      { code: 'merged-cells', message: expect.stringContaining('A3:B3') },
    ]);
  });

  it('stay empty, with a warning, for a model that was stored earlier', async () => {
    const { summary, codes } = await scoreFolder(handMadeModel(), await folderOf(workbook));
    expect([summary.missing, codes.includes('merged-cells')]).toEqual([{ colour: 4 }, true]);
  });
});
