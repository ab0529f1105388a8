import { readFileSync } from 'node:fs';
import { builtFile } from '../../software.js';
import { MAX_LINE_BYTES } from '../limits.js';
import type { Dialect } from '../types.js';

/** The spellings that the kernel converts itself, in the order of its constants. The last three are orders of a date. */
export const PLAIN_KINDS = [
  'digit',
  'integer',
  'point',
  'pointOrGroup',
  'comma',
  'commaOrGroup',
  'date',
  'timestamp',
  'zoned',
  'text',
  'dayFirst',
  'monthFirst',
  'eitherOrder',
] as const;
export type PlainKind = (typeof PLAIN_KINDS)[number];

/** See kernel/. Numbers are addresses or counts. */
interface Kernel {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(bytes: number): number;
  configure(...settings: number[]): void;
  startText(text: number, length: number, isFinal: number): void;
  readRecords(records: number, spans: number, width: number, capacity: number): number;
  readCells(...batch: number[]): void;
  textPosition(): number;
  linesPassed(): number;
  longestRecord(): number;
  dictionaryEntries(): number;
  dictionarySize(): number;
}

export interface RecordPlace {
  /** Byte offsets in the text. The line end is not included. */
  start: number;
  end: number;
  linesBefore: number;
}

export interface Spelling {
  column: number;
  text: string;
  count: number;
}

/** Small enough that a batch's text and spans stay in the processor's cache while its columns are read. */
const CELLS_PER_BATCH = 32_768;
const ESCAPED = 2 ** 31;

let sharedKernel: Kernel | undefined;

function loadKernel(): Kernel {
  const module = new WebAssembly.Module(readFileSync(builtFile('kernels/csv.wasm')));
  return new WebAssembly.Instance(module).exports as unknown as Kernel;
}

/**
 * Reads delimited text in batches of records. All tokenizers of a thread share one memory, so finish with one
 * before making the next, and never await in between.
 */
export class Tokenizer {
  private readonly kernel = (sharedKernel ??= loadKernel());
  private readonly capacity: number;
  private readonly at: Record<'text' | 'records' | 'spans' | 'values' | 'codes' | 'counts', number>;
  private memoryWords = new Uint32Array(0);
  private memoryBytes: Buffer = Buffer.alloc(0);
  /** Records in the current batch. */
  rows = 0;

  /** @param options.isFinal False when the text may stop in the middle of a record, which is then left unread. */
  constructor(
    text: Uint8Array,
    private readonly dialect: Dialect,
    private readonly options: { width: number; isFinal: boolean; header?: string },
  ) {
    const { kernel } = this;
    const { width, isFinal, header = '' } = options;
    kernel.reset();
    this.capacity = Math.ceil(CELLS_PER_BATCH / Math.max(width, 1));
    this.at = {
      text: this.copyIn(text),
      records: kernel.allocate(this.capacity * 16),
      spans: kernel.allocate(this.capacity * width * 8),
      values: kernel.allocate(this.capacity * 8),
      codes: kernel.allocate(this.capacity * 4),
      counts: this.copyIn(new Uint8Array(width * PLAIN_KINDS.length * 4)),
    };
    const delimiter = Buffer.from(dialect.delimiter);
    const headerBytes = Buffer.from(header);
    kernel.configure(
      this.copyIn(delimiter),
      delimiter.length,
      Number(dialect.backslashEscapes),
      Number(dialect.keepsEmptyRows ?? false),
      MAX_LINE_BYTES,
      this.copyIn(headerBytes),
      headerBytes.length,
    );
    kernel.startText(this.at.text, text.length, Number(isFinal));
  }

  /** False when no record is left. */
  nextBatch(): boolean {
    this.rows = this.kernel.readRecords(this.at.records, this.at.spans, this.options.width, this.capacity);
    return this.rows > 0;
  }

  /** How far the text has been read, and the length of the longest record so far. */
  progress(): { bytes: number; lines: number; longestRecord: number } {
    const { kernel } = this;
    return {
      bytes: kernel.textPosition() - this.at.text,
      lines: kernel.linesPassed(),
      longestRecord: kernel.longestRecord(),
    };
  }

  /** Empty fields past the width are not counted. */
  fieldCount(row: number): number {
    return this.words()[this.at.records / 4 + row * 4 + 3];
  }

  place(row: number): RecordPlace {
    const [start, end, linesBefore] = this.words().subarray(this.at.records / 4 + row * 4);
    return { start: start - this.at.text, end: end - this.at.text, linesBefore };
  }

  field(row: number, column: number): string {
    const words = this.words();
    const span = this.at.spans / 4 + (row * this.options.width + column) * 2;
    return this.decode(words[span], words[span + 1] % ESCAPED, words[span + 1] >= ESCAPED);
  }

  /** Makes every cell of a record empty. */
  blank(row: number): void {
    const first = this.at.spans / 4 + row * this.options.width * 2;
    this.words().fill(0, first, first + this.options.width * 2);
  }

  /**
   * One column of the batch: the values of cells of the accepted kinds, and for the others their index in
   * `spellings()`. Both arrays are overwritten by the next call.
   */
  cells(column: number, accepted: readonly PlainKind[]): { values: Float64Array; codes: Int32Array } {
    const { kernel, at, rows } = this;
    const mask = accepted.reduce((bits, kind) => bits | (1 << PLAIN_KINDS.indexOf(kind)), 0);
    const counts = at.counts + column * PLAIN_KINDS.length * 4;
    kernel.readCells(at.spans, this.options.width, rows, column, mask, at.values, at.codes, counts);
    const { buffer } = this.words();
    return {
      values: new Float64Array(buffer, at.values, rows),
      codes: new Int32Array(buffer, at.codes, rows),
    };
  }

  /** How many cells of a kind `cells` has accepted in a column. */
  acceptedCount(column: number, kind: PlainKind): number {
    return this.words()[this.at.counts / 4 + column * PLAIN_KINDS.length + PLAIN_KINDS.indexOf(kind)];
  }

  spellingCount(): number {
    return this.kernel.dictionarySize();
  }

  /** The distinct cells of each column that `cells` did not accept, in order of first appearance. */
  *spellings(): Generator<Spelling> {
    const words = this.words();
    const first = this.kernel.dictionaryEntries() / 4;
    const last = first + this.spellingCount() * 5;
    for (let entry = first; entry < last; entry += 5) {
      const tag = words[entry + 2];
      const text = this.decode(words[entry], words[entry] + words[entry + 1], tag % 2 === 1);
      yield { column: tag >> 1, text, count: words[entry + 3] };
    }
  }

  private decode(start: number, end: number, isEscaped: boolean): string {
    const text = this.memoryBytes.toString('utf8', start, end);
    if (!isEscaped) return text;
    return text.replace(this.dialect.backslashEscapes ? /\\(["\\])|"(")/g : /"(")()/g, '$1$2');
  }

  /** Growing the memory empties every view of it. */
  private words(): Uint32Array {
    if (this.memoryWords.length === 0) {
      this.memoryWords = new Uint32Array(this.kernel.memory.buffer);
      this.memoryBytes = Buffer.from(this.kernel.memory.buffer);
    }
    return this.memoryWords;
  }

  /** The kernel reads whole vectors, so it needs spare bytes after any text. */
  private copyIn(bytes: Uint8Array): number {
    const address = this.kernel.allocate(bytes.length + 64);
    new Uint8Array(this.kernel.memory.buffer).set(bytes, address);
    return address;
  }
}
