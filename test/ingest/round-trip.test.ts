import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UserError } from '../../shared/errors.js';
import { spellValue } from '../../shared/table/frame.js';
import { contextAt, folderWith, readWhole } from '../support/tables.js';

const text = fc
  .array(fc.constantFrom(...'ab ,;|\t"\n\'#é漢😀', '""'), { maxLength: 14 })
  .map((characters) => `x${characters.join('')}y`);
const time = fc.integer({ min: -2e9, max: 2e9 }).map((seconds) => seconds * 1000);

/** The first value of each column settles its type, and any format, for the rest. */
const COLUMN_KINDS = {
  integer: { first: 42, value: fc.integer({ min: -1e15, max: 1e15 }) },
  number: { first: 0.25, value: fc.double({ min: -1e25, max: 1e25, noNaN: true }).map((value) => value + 0) },
  boolean: { first: true, value: fc.boolean() },
  date: { first: '2012-12-31', value: time.map((value) => spellValue('date', value)) },
  timestamp: { first: '2012-12-31 01:02:03', value: time.map((value) => spellValue('timestamp', value)) },
  text: { first: 'plain', value: text },
};

const tables = fc
  .array(fc.constantFrom(...Object.keys(COLUMN_KINDS)), { minLength: 1, maxLength: 5 })
  .chain((others) => {
    const types = ['integer', ...others];
    const cells = types.map((type, index) => (index === 0 ? fc.nat() : fc.option(COLUMN_KINDS[type].value)));
    const first = types.map((type) => COLUMN_KINDS[type].first);
    return fc.array(fc.tuple(...cells), { maxLength: 25 }).map((rows) => ({ types, rows: [first, ...rows] }));
  });

const dialects = fc.record({
  format: fc.constantFrom('csv', 'csv', 'csv', 'jsonl', 'json'),
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  lineEnds: fc.shuffledSubarray(['\n', '\r\n', '\r'], { minLength: 1 }),
  quoteAll: fc.boolean(),
  padding: fc.constantFrom('', ' '),
  decimalComma: fc.boolean(),
  dayFirst: fc.boolean(),
  endsWithLineBreak: fc.boolean(),
  encoding: fc.constantFrom('utf8', 'utf8 with mark', 'utf16le with mark'),
  gzip: fc.boolean(),
});

function writeCsv(names, types, rows, dialect) {
  const spell = (value, type) => {
    if (value === null) return '';
    if (type === 'number' && dialect.decimalComma) return String(value).replace('.', ',');
    const isTime = type === 'date' || type === 'timestamp';
    return isTime && dialect.dayFirst ? value.replace(/^(\d+)-(\d+)-(\d+)/, '$3/$2/$1') : String(value);
  };
  const quote = (cell) =>
    dialect.quoteAll || /["\n]/.test(cell) || cell.includes(dialect.delimiter)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  const lines = [names, ...rows.map((row) => row.map((value, column) => spell(value, types[column])))];
  const { lineEnds } = dialect;
  const ended = lines.map(
    (cells, line) =>
      cells.map(quote).join(dialect.delimiter + dialect.padding) + lineEnds[line % lineEnds.length],
  );
  return dialect.endsWithLineBreak ? ended.join('') : ended.join('').replace(/[\r\n]+$/, '');
}

function writeTable(names, { types, rows }, dialect) {
  const records = rows.map((row) => Object.fromEntries(row.map((value, column) => [names[column], value])));
  const content = {
    csv: () => writeCsv(names, types, rows, dialect),
    jsonl: () => records.map((record) => JSON.stringify(record)).join(dialect.lineEnds[0]),
    json: () => JSON.stringify(records, null, dialect.padding),
  }[dialect.format]();
  const [encoding, mark] = dialect.encoding.split(' with ');
  const bytes = Buffer.from((mark ? '\ufeff' : '') + content, encoding);
  return dialect.gzip ? gzipSync(bytes) : bytes;
}

it('gets random tables back from random dialects, at any partition size', async () => {
  const saltsByTypes = new Map();
  const property = fc.asyncProperty(
    tables,
    dialects,
    fc.integer({ min: 1, max: 1500 }),
    async (table, dialect, partitionBytes) => {
      const names = table.types.map((_, column) => `name ${column}`);
      const context = contextAt(folderWith({ data: writeTable(names, table, dialect) }), { partitionBytes });
      const found = await readWhole('data', context);
      expect(found.columns).toEqual(names.map((name, column) => `${name} ${table.types[column]}`));
      expect(found.rows).toEqual(table.rows);
      expect(found.rowNumbers).toEqual(table.rows.map((_, row) => row));
      expect(found.table.warnings).toEqual([]);

      // The first row depends only on the types, so the salt must too, in whatever order they come.
      const key = table.types.toSorted().join();
      if (!saltsByTypes.has(key)) saltsByTypes.set(key, found.parts[0].fileSalt);
      for (const { fileSalt } of found.parts) expect(fileSalt).toBe(saltsByTypes.get(key));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 70 });
  expect(new Set(saltsByTypes.values()).size).toBe(saltsByTypes.size);
});

it('reads any text the same at every partition size, or refuses it with a message', async () => {
  const soup = fc.array(fc.constantFrom(...',,;\t""\n\n\r\\ 01.-ae{[}:é', 'NA', 'Total', '2024-01-31'), {
    maxLength: 80,
    size: 'max',
  });
  const property = fc.asyncProperty(soup, fc.integer({ min: 1, max: 30 }), async (tokens, small) => {
    const folder = folderWith({ 'data.csv': tokens.join('') });
    const outcome = (partitionBytes: number) =>
      readWhole('data.csv', contextAt(folder, { partitionBytes })).then(
        ({ columns, rows, counts, rejected }) => {
          expect(counts.read).toBe(rows.length + rejected.length);
          return { columns, rows, rejected };
        },
        (error) => (error instanceof UserError ? error.message : Promise.reject(error)),
      );
    expect(await outcome(small)).toEqual(await outcome(2 ** 20));
  });
  await fc.assert(property, { seed: 2, numRuns: 70 });
});
