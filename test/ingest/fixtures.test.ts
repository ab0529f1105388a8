// Each folder of fixtures/ has its files in input/, and in expected.json the settings and the table or the error.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { UserError } from '../../shared/errors.js';
import { checkRejected, requireColumns } from '../../shared/ingest/index.js';
import { contextAt, readWhole } from '../support/tables.js';

// The machine's zone must change nothing, so it is made an unusual one.
process.env.TZ = 'Asia/Kathmandu';

const root = path.join(import.meta.dirname, 'fixtures');

describe.each(readdirSync(root))('%s', (name) => {
  const expected = JSON.parse(readFileSync(path.join(root, name, 'expected.json'), 'utf8'));
  const { read = {}, query, columns, rows, rejected = [], filtered = 0, warnings = [], error } = expected;

  async function readFixture(partitionBytes: number) {
    const found = await readWhole('input', contextAt(path.join(root, name), { partitionBytes }), read, query);
    requireColumns(found.table, expected.require ?? []);
    checkRejected(found.counts, found.rejected, read);
    return found;
  }

  it.each([2 ** 25, filtered > 1000 ? 20_000 : 16])('in partitions of %i bytes', async (partitionBytes) => {
    if (error) {
      const thrown = await readFixture(partitionBytes).catch((caught) => caught);
      expect(thrown).toBeInstanceOf(UserError);
      expect(thrown.message).toContain(error);
      expect(thrown.message).not.toContain('\n');
      return;
    }
    const found = await readFixture(partitionBytes);
    expect(found.columns).toEqual(columns);
    expect(found.rows).toEqual(rows);
    expect(found.rejected.map(({ line, reason, text }) => [line, reason, text])).toEqual(rejected);
    expect(found.counts).toEqual({
      read: rows.length + rejected.length + filtered,
      rejected: rejected.length,
      filtered,
    });
    expect(found.table.warnings.map(({ code }) => code)).toEqual(warnings);
  });
});
