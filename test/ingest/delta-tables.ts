// Writes Delta tables by hand, so that a test says exactly what is in the log.
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { tempFolder } from '../support/temp-folder.js';

const connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();

export const padded = (number: number, digits = 20) => String(number).padStart(digits, '0');

export const protocol = (...readerFeatures: string[]) => ({
  protocol: readerFeatures.length
    ? { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures: readerFeatures }
    : { minReaderVersion: 1, minWriterVersion: 2 },
});

/** @param columns Types by name, or with a physical name and an id. */
export function metaData(columns: Record<string, unknown>, partitionColumns: string[] = [], mode?: string) {
  const fields = Object.entries(columns).map(([name, given]) => {
    const [type, physicalName, id] = [given].flat();
    const metadata = { 'delta.columnMapping.physicalName': physicalName, 'delta.columnMapping.id': id };
    return { name, type, nullable: true, metadata };
  });
  return {
    metaData: {
      id: 'test',
      format: { provider: 'parquet', options: {} },
      schemaString: JSON.stringify({ type: 'struct', fields }),
      partitionColumns,
      configuration: mode ? { 'delta.columnMapping.mode': mode } : {},
    },
  };
}

export const remove = ({ add }) => ({
  remove: { path: add.path, dataChange: true, deletionVector: add.deletionVector },
});
export const withDeletions = ({ add }, deletionVector: object) => ({ add: { ...add, deletionVector } });

const VECTOR =
  'STRUCT(storageType VARCHAR, pathOrInlineDv VARCHAR, "offset" INT, sizeInBytes INT, cardinality BIGINT)';
const ACTION_TYPES = {
  add: `STRUCT(path VARCHAR, partitionValues MAP(VARCHAR, VARCHAR), size BIGINT, stats VARCHAR, deletionVector ${VECTOR})`,
  remove: 'STRUCT(path VARCHAR)',
  metaData:
    'STRUCT(id VARCHAR, schemaString VARCHAR, partitionColumns VARCHAR[], configuration MAP(VARCHAR, VARCHAR))',
  protocol: 'STRUCT(minReaderVersion INT, readerFeatures VARCHAR[])',
  sidecar: 'STRUCT(path VARCHAR)',
};

export class DeltaFolder {
  private commits = 0;
  constructor(readonly root = tempFolder()) {}

  write(name: string, content: string | Uint8Array) {
    const file = path.join(this.root, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, content);
    return file;
  }

  /** Writes a data file, and returns the action that adds it. */
  async data(name: string, select: string, partitionValues = {}, options = '') {
    const file = this.write(name, '');
    await connection.run(
      `COPY (${select}) TO '${file}' (FORMAT parquet, ROW_GROUP_SIZE 2048, USE_TMP_FILE false ${options})`,
    );
    const { size } = statSync(file);
    return { add: { path: encodeURI(name), partitionValues, size, modificationTime: 0, dataChange: true } };
  }

  lines(name: string, actions: object[]) {
    return this.write(`_delta_log/${name}`, actions.map((action) => `${JSON.stringify(action)}\n`).join(''));
  }

  commit(...actions: object[]) {
    this.lines(`${padded(this.commits++)}.json`, [{ commitInfo: { operation: 'WRITE' } }, ...actions]);
    return this;
  }

  async checkpoint(name: string, actions: object[]) {
    const source = new DeltaFolder().lines('actions.json', actions);
    const types = Object.entries(ACTION_TYPES).map(([kind, type]) => `'${kind}': '${type}'`);
    const select = `FROM read_json('${source}', columns = {${types.join(', ')}})`;
    await this.data(`_delta_log/${name}`, select, {}, ', COMPRESSION zstd');
  }
}

const shorts = (values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
const words = (values: number[]) => Buffer.from(Uint32Array.from(values).buffer);

function grouped(rows: number[], span: number) {
  const groups = new Map<number, number[]>();
  for (const row of rows) {
    const key = Math.floor(row / span);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(row % span);
  }
  return [...groups];
}

function container(rows: number[], asRuns: boolean) {
  if (asRuns) {
    const runs: number[] = [];
    rows.forEach((row, i) => (rows[i - 1] === row - 1 ? runs[runs.length - 1]++ : runs.push(row, 0)));
    return shorts([runs.length / 2, ...runs]);
  }
  if (rows.length <= 4096) return shorts(rows);
  const bits = Buffer.alloc(8192);
  for (const row of rows) bits[row >> 3] |= 1 << (row & 7);
  return bits;
}

/** Ascending rows in the portable Roaring format. With `hasRuns`, every other container is one of runs. */
export function bitmapOf(rows: number[], hasRuns = false) {
  const buckets = grouped(rows, 2 ** 32).map(([bucket, own]) => {
    const parts = grouped(own, 2 ** 16);
    const cookie = hasRuns
      ? [shorts([12347, parts.length - 1]), Buffer.alloc(Math.ceil(parts.length / 8), 0b01010101)]
      : [words([12346, parts.length])];
    return Buffer.concat([
      words([bucket]),
      ...cookie,
      shorts(parts.flatMap(([key, values]) => [key, values.length - 1])),
      Buffer.alloc(!hasRuns || parts.length >= 4 ? 4 * parts.length : 0),
      ...parts.map(([, values], index) => container(values, hasRuns && index % 2 === 0)),
    ]);
  });
  return Buffer.concat([words([1681511377, buckets.length, 0]), ...buckets]);
}

function crc32(bytes: Buffer) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** The file name and its encoding are the protocol's first example. */
export const VECTOR_FILE = 'ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin';

export function vectorInFile(table: DeltaFolder, rows: number[]) {
  const bitmap = bitmapOf(rows, true);
  const [size, checksum] = [bitmap.length, crc32(bitmap)].map((value) => words([value]).reverse());
  table.write(VECTOR_FILE, Buffer.concat([Buffer.of(1), size, bitmap, checksum]));
  const pathOrInlineDv = 'ab^-aqEH.-t@S}K{vb[*k^';
  return {
    storageType: 'u',
    pathOrInlineDv,
    offset: 1,
    sizeInBytes: bitmap.length,
    cardinality: rows.length,
  };
}

/** The protocol's third example: rows 3, 4, 7, 11, 18 and 29. */
export const INLINE_VECTOR = {
  storageType: 'i',
  pathOrInlineDv: 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L',
  sizeInBytes: 40,
  cardinality: 6,
};
