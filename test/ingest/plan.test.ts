import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { openTable, readPartition } from '../../shared/ingest/index.js';
import { MAX_COLUMNS, MAX_LINE_BYTES } from '../../shared/ingest/limits.js';
import { contextAt, folderWith, readText, readWhole } from '../support/tables.js';

describe('the cache of plans', () => {
  it('reads only a new file, and leaves the old partitions as they were', async () => {
    const context = contextAt(null);
    await context.store.write('uploads/t/jan.csv', 'n,x\n1,0.5\n');
    const before = await openTable(['uploads/t'], {}, context);
    await context.store.write('uploads/t/nov.csv', 'n,x\n2,1\n');
    const read = vi.spyOn(context.store, 'read');
    const after = await openTable(['uploads/t'], {}, context);
    expect(
      new Set(read.mock.calls.map(([blob]) => blob).filter((blob) => blob.startsWith('uploads'))),
    ).toEqual(new Set(['uploads/t/nov.csv']));
    expect([after.partitions[0], after.read]).toEqual([before.partitions[0], before.read]);
  });

  it('converts a file again when its converted copy is gone', async () => {
    const context = contextAt(folderWith({ 'data.gz': gzipSync('n\n1\n') }));
    const { table } = await readWhole('data.gz', context);
    await context.store.delete(table.partitions[0].piece.staged);
    expect((await readWhole('data.gz', context)).rows).toEqual([[1]]);
  });

  it('refuses to read a file that changed after it was planned', async () => {
    const folder = folderWith({ 'data.csv': 'n\n1\n' });
    const context = contextAt(folder);
    const table = await openTable(['data.csv'], {}, context);
    appendFileSync(path.join(folder, 'data.csv'), '2\n');
    await expect(
      readPartition(table.partitions[0], table, { derive: [], columns: ['n'] }, context),
    ).rejects.toThrow('changed while');
  });
});

describe('files longer than any sample', () => {
  const filler = 'plain,1\n'.repeat(200_000);

  it('finds a code page that shows only at the end', async () => {
    const { rows } = await readText(Buffer.from(`k,n\n${filler}café,2\n`, 'latin1'), {}, { where: 'n = 2' });
    expect(rows).toEqual([['café', 2]]);
  });

  it('loses no row to a quote that is never closed', async () => {
    const context = contextAt(folderWith({ 'data.csv': `k,n\n"open,2\n${filler}` }), {
      partitionBytes: 300_000,
    });
    const { rows, counts } = await readWhole('data.csv', context, {}, { where: 'n = 2' });
    expect([rows, counts]).toEqual([[['"open', 2]], { read: 200_001, rejected: 0, filtered: 200_000 }]);
  });
});

describe('limits and settings', () => {
  it('refuses too many columns', () =>
    expect(readText(`${'a,'.repeat(MAX_COLUMNS)}a\n`)).rejects.toThrow('more than 10000 columns'));

  it('refuses too long a line', () =>
    expect(readText(`a,b\n${'1,2\n'.repeat(50)}${'x'.repeat(MAX_LINE_BYTES)},3\n`)).rejects.toThrow(
      'a line longer than 16 MB',
    ));

  it('refuses a file that decompresses out of all proportion', async () => {
    const member = gzipSync('1\n'.repeat(2 ** 21));
    const context = contextAt(folderWith({ 'data.gz': Buffer.concat(Array(500).fill(member)) }));
    vi.spyOn(context.store, 'write').mockResolvedValue('etag');
    await expect(openTable(['data.gz'], {}, context)).rejects.toThrow('more than 500 times its size');
  });

  it.each([
    [{ timeZone: 'Mars/Olympus' }, 'no time zone'],
    [{ encoding: 'klingon' }, 'no known encoding'],
    [{ dateFormat: 'dd/mm/yyyy' }, 'Write it like %d/%m/%Y'],
    [{ delimiter: '"' }, 'cannot hold a quote'],
    [{ columns: ['only'] }, 'read.columns has 1 names'],
  ])('refuses %j', (read, message) => expect(readText('a,b\n1,2\n', read)).rejects.toThrow(message));
});
