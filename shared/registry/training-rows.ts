import type { TargetProfile } from '../evaluation/target-drift.js';
import type { Matrix } from '../learners/types.js';
import { readDocument, writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { modelFolder } from './paths.js';

/** Three ways to recognize each of some rows. */
export interface RowPrints {
  /** Its file and its number there, hashed with the model's seed. It survives appending to the file. */
  place: Uint32Array;
  /** Its feature values. It survives sorting, copying and converting the file. */
  content: Uint32Array;
  label: Float64Array;
}

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/**
 * Folds a value into a hash. It is taken as a 32-bit float, so a file that is saved again with fewer digits gives the
 * same hashes. This runs for every cell of every run, so it is lighter than `mix`. Stored filters depend on it.
 */
function fold(hash: number, value: number): number {
  // NaN has many bit patterns, and adding zero turns -0 into 0.
  float[0] = Number.isNaN(value) ? Infinity : value + 0;
  const once = Math.imul(hash ^ floatBits[0] ^ (floatBits[0] >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

function foldColumn(hashes: Uint32Array, values: Float64Array): void {
  for (let row = 0; row < hashes.length; row++) hashes[row] = fold(hashes[row], values[row]);
}

export function contentHashes({ rows, columns }: Matrix): Uint32Array {
  const hashes = new Uint32Array(rows).fill(1);
  for (const values of columns) foldColumn(hashes, values);
  return hashes;
}

const BITS_PER_KEY = 10;
const WORDS = { min: 2 ** 10, max: 2 ** 23 };
const MAX_PROBES = 4;

interface Filter {
  words: Uint32Array;
  /** Bits set for each key, all in one word, so that a key costs one memory access. */
  probes: number;
}

export function emptyFilter(rows: { train: number; test: number }): Filter {
  const keys = 3 * rows.train + rows.test;
  const words = Math.min(WORDS.max, Math.max(WORDS.min, Math.ceil((keys * BITS_PER_KEY) / 32)));
  const probes = Math.min(MAX_PROBES, Math.max(1, Math.round((16 * words) / keys)));
  return { words: new Uint32Array(words), probes };
}

/**
 * What a version remembers of its data, so that a challenger can be scored on rows that it was not trained on: a
 * Bloom filter of about 4 bytes a row, and 32 MiB at most. It never forgets a row. It mistakes a few unseen rows for
 * seen ones, at random, which only makes a comparison smaller. No row can be read back from it.
 */
export class TrainingRows {
  constructor(
    private readonly filter: Filter,
    /** A hash for each file, of its version and of all that decided which of its rows were test rows. */
    readonly splits: string[],
    /** Of the training and the test rows. Versions from the first release have none. */
    readonly target?: TargetProfile,
  ) {}

  static async read(store: BlobStore, path: string): Promise<TrainingRows | null> {
    const stored = await readDocument<
      { filter: string; probes: number } & Pick<TrainingRows, 'splits' | 'target'>
    >(store, path);
    if (!stored) return null;
    const words = new Uint32Array(new Uint8Array(Buffer.from(stored.filter, 'base64')).buffer);
    return new TrainingRows({ words, probes: stored.probes }, stored.splits, stored.target);
  }

  async write(store: BlobStore, path: string): Promise<void> {
    const { words, probes } = this.filter;
    const filter = Buffer.from(words.buffer, words.byteOffset, words.byteLength).toString('base64');
    const { splits, target } = this;
    await writeDocument(store, path, { probes, splits, target, filter }, { ifAbsent: true });
  }

  add(prints: RowPrints, training: Uint32Array, test: Uint32Array): void {
    for (const keys of [prints.place, prints.content]) this.setAll(keys, training);
    const whole = wholeRowKeys(prints);
    for (const rows of [training, test]) this.setAll(whole, rows);
  }

  trainedOnPlace({ place }: RowPrints, row: number): boolean {
    return this.has(place[row]);
  }

  trainedOnContent({ content }: RowPrints, row: number): boolean {
    return this.has(content[row]);
  }

  /** Tells whether a very row, with its place, values and label, was among the training or the test rows. */
  recognizer(prints: RowPrints): (row: number) => boolean {
    const whole = wholeRowKeys(prints);
    return (row) => this.has(whole[row]);
  }

  private setAll(keys: Uint32Array, rows: Uint32Array): void {
    const { words, probes } = this.filter;
    for (let i = 0; i < rows.length; i++) {
      const key = keys[rows[i]] | 0;
      words[wordOf(key, words.length)] |= maskOf(key, probes);
    }
  }

  private has(key: number): boolean {
    const { words, probes } = this.filter;
    const mask = maskOf(key, probes);
    return (words[wordOf(key, words.length)] & mask) === mask;
  }
}

function wordOf(key: number, words: number): number {
  return (key >>> 1) % words;
}

function maskOf(key: number, probes: number): number {
  const positions = Math.imul(key, 0x9e3779b1) >>> 12;
  let mask = 0;
  // A shift uses the lowest five bits of its count.
  for (let probe = 0; probe < probes; probe++) mask |= 1 << (positions >>> (5 * probe));
  return mask;
}

function wholeRowKeys({ place, content, label }: RowPrints): Uint32Array {
  const keys = new Uint32Array(place.length);
  for (let row = 0; row < keys.length; row++) keys[row] = fold(place[row] ^ content[row], label[row]);
  return keys;
}

/** Named by its content, so it can be written before a version number is known, and versions can share it. */
export function trainingRowsPath(name: string, key: string): string {
  return `${modelFolder(name)}training-rows/${key}.json`;
}
