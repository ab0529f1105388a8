import { hashNumber, hashText } from '../hash.js';
import type { Column } from '../table/frame.js';

const MAX_HASHES = 2 ** 14;

/**
 * Counts distinct values in bounded memory, by keeping only the hashes below a limit that halves whenever there are
 * too many (Wegman's adaptive sampling). The standard error is then about 1%.
 */
class DistinctCounter {
  private readonly hashes = new Set<number>();
  private limit = 2 ** 32;

  add(hash: number): void {
    if (hash >= this.limit) return;
    this.hashes.add(hash);
    if (this.hashes.size <= MAX_HASHES) return;
    this.limit /= 2;
    for (const held of this.hashes) if (held >= this.limit) this.hashes.delete(held);
  }

  get isExact(): boolean {
    return this.limit === 2 ** 32;
  }

  get count(): number {
    return this.hashes.size * (2 ** 32 / this.limit);
  }
}

/** What can be known of a whole column without holding it. */
export class ColumnTotals {
  readonly distinct = new DistinctCounter();
  present = 0;
  sum = 0;
  min = Infinity;
  max = -Infinity;

  add(column: Column): void {
    if (column.type === 'text') return this.addText(column.codes, column.dictionary);
    let previous = NaN;
    for (const value of column.values) {
      if (Number.isNaN(value)) continue;
      this.present++;
      this.sum += value;
      if (value === previous) continue;
      previous = value;
      this.min = Math.min(this.min, value);
      this.max = Math.max(this.max, value);
      this.distinct.add(hashNumber(value));
    }
  }

  private addText(codes: Int32Array, dictionary: string[]): void {
    const isSeen = new Uint8Array(dictionary.length);
    for (const code of codes) {
      if (code < 0) continue;
      this.present++;
      if (!isSeen[code]) this.distinct.add(hashText(dictionary[code]));
      isSeen[code] = 1;
    }
  }
}
