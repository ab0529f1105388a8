import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PLAIN_KINDS, Tokenizer } from '../../shared/ingest/csv/tokenizer.js';
import { cellRules, parseValue } from '../../shared/ingest/values/cell-rules.js';
import { kindsOf } from '../../shared/ingest/values/evidence.js';

const tokenize = (text: string, width: number, delimiter = '\t') =>
  new Tokenizer(Buffer.from(text), { delimiter, backslashEscapes: false }, { width, isFinal: true });

/** What the kernel makes of each cell: NaN where it leaves the cell to JavaScript. */
function kernelValues(cells: string[]) {
  const tokenizer = tokenize(cells.join('\n'), 1);
  const values = [];
  while (tokenizer.nextBatch()) values.push(...tokenizer.cells(0, PLAIN_KINDS).values);
  return values;
}

const digits = (minLength: number, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength, size: 'max' });

it('rounds decimals of up to 19 digits exactly as JavaScript does', () => {
  const decimals = fc
    .tuple(fc.constantFrom('', '-'), fc.nat(99_999), digits(10, 14), fc.constantFrom('', '', 'e-05', 'E+03'))
    .map(([sign, whole, fraction, exponent]) => `${sign}${whole}.${fraction}${exponent}`);
  const halfway = [
    '9007199254740993.0',
    '4503599627370497.5',
    '0.30000000000000004',
    '1.0000000000000002',
    '0.99999999999999994',
  ];
  const cells = [...fc.sample(decimals, { seed: 1, numRuns: 20_000 }), ...halfway];
  const values = kernelValues(cells);
  expect(cells.filter((cell, row) => !Number.isNaN(values[row]) && values[row] !== Number(cell))).toEqual([]);
  expect(values.filter(Number.isNaN).length).toBeLessThan(cells.length / 20);
});

it('counts days as Date does, and leaves impossible ones alone', () => {
  const dates = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  const times = fc.sample(dates, { seed: 1, numRuns: 2000 });
  expect(kernelValues(times.map((time) => time.toISOString()))).toEqual(times.map(Number));
  expect(kernelValues(['1900-02-29', '2023-04-31', '2023-13-01', '2023-01-01 24:00:00'])).toEqual([
    NaN,
    NaN,
    NaN,
    NaN,
  ]);
});

it('agrees with the JavaScript parsers on the kind and value of every cell that it takes', () => {
  const pieces = fc.constantFrom(...'0123456789.,-', '000', '2024-02-29', ' 10:11:12', 'e+02');
  const cells = fc.sample(fc.array(pieces, { minLength: 1, maxLength: 5 }), { seed: 1, numRuns: 3000 });
  let taken = 0;
  for (const cell of cells.map((parts) => parts.join('').trim())) {
    const tokenizer = tokenize(cell, 1);
    tokenizer.nextBatch();
    const [value] = tokenizer.cells(0, PLAIN_KINDS).values;
    const kind = PLAIN_KINDS.find((plain) => tokenizer.acceptedCount(0, plain) === 1);
    if (kind === undefined) continue;
    taken++;
    const rules = cellRules('', {}, { decimal: kind.startsWith('comma') ? ',' : '.' });
    const type = kind === 'date' || kind === 'timestamp' ? kind : 'number';
    expect([cell, kind, value]).toEqual([cell, ...kindsOf(cell), parseValue(cell, type, rules)]);
  }
  expect(taken).toBeGreaterThan(1000);
});

it('agrees with the JavaScript parsers on dates in either order, and on times of day', () => {
  const part = fc.constantFrom('1', '02', '12', '13', '29', '31', '0', '123', '');
  const clock = fc.constantFrom(
    '',
    ' 6:30',
    'T23:59:59.1234Z',
    ' 12:05:00 AM',
    ' 12:05 pm',
    ' 13:00 PM',
    ' 6:3',
    ' 06:30.5',
    'x',
  );
  const parts = fc.tuple(
    part,
    fc.constantFrom(...'/-.'),
    part,
    fc.constantFrom('2024', '1900', '202'),
    clock,
  );
  let taken = 0;
  for (const [first, mark, next, year, time] of fc.sample(parts, { seed: 1, numRuns: 3000 })) {
    const cell = [first, next, year].join(mark) + time;
    // Twice, since the first date that reads both ways is left to JavaScript.
    const scan = tokenize(`${cell}\n${cell}`, 1);
    scan.nextBatch();
    scan.cells(0, PLAIN_KINDS);
    const kinds = PLAIN_KINDS.filter((kind) => scan.acceptedCount(0, kind) > 0);
    if (kinds.length === 0) continue;
    taken++;
    expect([cell, ...kinds.flatMap((kind) => (kind === 'zoned' ? ['timestamp', kind] : kind))]).toEqual([
      cell,
      ...kindsOf(cell),
    ]);
    for (const order of ['dayFirst', 'monthFirst'] as const) {
      const [value] = scan.cells(0, ['date', 'timestamp', 'zoned', order]).values;
      expect([cell, value]).toEqual([cell, parseValue(cell, 'timestamp', cellRules('', {}, { order }))]);
    }
  }
  expect(taken).toBeGreaterThan(200);
});

it('counts long identifiers as text without keeping them, and no long number', () => {
  const identifiers = ['BFD4647704DEE5BDBE8DF27CC3468DBD', '123e4567-e89b-12d3-a456-4266141740fa'];
  const others = ['123456789012345678901234', '1234567890123456789012e-5', 'USD 1234567890123456789'];
  const tokenizer = tokenize([...identifiers, ...others].join('\n'), 1);
  tokenizer.nextBatch();
  tokenizer.cells(0, PLAIN_KINDS);
  expect(tokenizer.acceptedCount(0, 'text')).toBe(2);
  expect([...tokenizer.spellings()].map(({ text }) => text)).toEqual(others);
});

it('takes a delimiter of several bytes', () => {
  const tokenizer = tokenize('a:b::"c::d"::e', 3, '::');
  tokenizer.nextBatch();
  expect([0, 1, 2].map((column) => tokenizer.field(0, column))).toEqual(['a:b', 'c::d', 'e']);
});
