import { hashNumber, mix } from '../hash.js';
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

/** Values are hashed as 32-bit floats, so a file that is saved again with fewer digits gives the same hashes. */
export function contentHashes({ rows, columns }: Matrix): Uint32Array {
  const hashes = new Uint32Array(rows);
  const floats = new Float32Array(rows);
  const bits = new Uint32Array(floats.buffer);
  for (const values of columns) {
    // NaN has many bit patterns, and adding zero turns -0 into 0.
    for (let row = 0; row < rows; row++) floats[row] = Number.isNaN(values[row]) ? Infinity : values[row] + 0;
    for (let row = 0; row < rows; row++) hashes[row] = mix(hashes[row], bits[row]);
  }
  return hashes;
}

const KEY = { place: 1, content: 2 };
const BITS_PER_KEY = 10;
const WORDS = { min: 2 ** 10, max: 2 ** 23 };
const MAX_PROBES = 4;

/**
 * What a version remembers of its data, so that a challenger can be scored on rows that it was not trained on: a
 * Bloom filter of about 4 bytes a row, and 32 MiB at most. It never forgets a row. It mistakes a few unseen rows for
 * seen ones, at random, which only makes a comparison smaller. No value can be read back from it.
 */
export class TrainingRows {
  private constructor(
    private readonly words: Uint32Array,
    /** Bits set for each key, all in one word, so that a key costs one memory access. */
    private readonly probes: number,
    /** A hash for each file, of its version and of all that decided which of its rows were test rows. */
    readonly splits: string[],
  ) {}

  static sizedFor(rows: { train: number; test: number }, splits: string[]): TrainingRows {
    const keys = 3 * rows.train + rows.test;
    const words = Math.min(WORDS.max, Math.max(WORDS.min, Math.ceil((keys * BITS_PER_KEY) / 32)));
    const probes = Math.min(MAX_PROBES, Math.max(1, Math.round((16 * words) / keys)));
    return new TrainingRows(new Uint32Array(words), probes, splits);
  }

  static async read(store: BlobStore, path: string): Promise<TrainingRows | null> {
    const stored = await readDocument<{ filter: string; probes: number; splits: string[] }>(store, path);
    if (!stored) return null;
    const words = new Uint32Array(new Uint8Array(Buffer.from(stored.filter, 'base64')).buffer);
    return new TrainingRows(words, stored.probes, stored.splits);
  }

  async write(store: BlobStore, path: string): Promise<void> {
    const filter = Buffer.from(this.words.buffer).toString('base64');
    await writeDocument(
      store,
      path,
      { probes: this.probes, splits: this.splits, filter },
      { ifAbsent: true },
    );
  }

  add(prints: RowPrints, training: Uint32Array, test: Uint32Array): void {
    for (const row of training) {
      this.set(mix(KEY.place, prints.place[row]));
      this.set(mix(KEY.content, prints.content[row]));
      this.set(wholeRowKey(prints, row));
    }
    for (const row of test) this.set(wholeRowKey(prints, row));
  }

  trainedOnPlace({ place }: RowPrints, row: number): boolean {
    return this.has(mix(KEY.place, place[row]));
  }

  trainedOnContent({ content }: RowPrints, row: number): boolean {
    return this.has(mix(KEY.content, content[row]));
  }

  /** Whether this very row, with its place, values and label, was among the training or the test rows. */
  knows(prints: RowPrints, row: number): boolean {
    return this.has(wholeRowKey(prints, row));
  }

  private set(key: number): void {
    this.words[key % this.words.length] |= this.maskOf(key);
  }

  private has(key: number): boolean {
    const mask = this.maskOf(key);
    return (this.words[key % this.words.length] & mask) === mask;
  }

  private maskOf(key: number): number {
    const positions = mix(0, key);
    let mask = 0;
    // A shift uses the lowest five bits of its count.
    for (let probe = 0; probe < this.probes; probe++) mask |= 1 << (positions >>> (5 * probe));
    return mask;
  }
}

function wholeRowKey({ place, content, label }: RowPrints, row: number): number {
  return mix(mix(place[row], content[row]), hashNumber(Math.fround(label[row])));
}

/** Named by its content, so it can be written before a version number is known, and versions can share it. */
export function trainingRowsPath(name: string, key: string): string {
  return `${modelFolder(name)}training-rows/${key}.json`;
}
