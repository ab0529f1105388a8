import duckdb from '@duckdb/node-bindings';

/** DuckDB's string: a 32-bit length, then up to 12 bytes in place, or else 4 of them and a 64-bit pointer. */
export const STRING_BYTES = 16;
const MAX_INLINE_BYTES = 12;
/** Strings that were allocated one after another are at most this far apart. */
const ALIGNMENT = 8;
const CACHE_BITS = 12;

/** Gives the strings of DuckDB vectors their dictionary codes, decoding only those that it has not seen lately. */
export class StringCoder {
  private readonly codeOf = new Map<string, number>();
  private readonly recent = new Array<{ bytes: Uint8Array; code: number } | undefined>(2 ** CACHE_BITS);

  dictionary(): string[] {
    return [...this.codeOf.keys()];
  }

  /** Fills in the codes that are not -1 already. */
  encode(structs: Uint8Array, codes: Int32Array): void {
    const bytes = new Uint8Array(structs);
    const words = new Uint32Array(bytes.buffer);
    const addressOf = (row: number): number => words[row * 4 + 2] + words[row * 4 + 3] * 2 ** 32;
    const isOnHeap = (row: number): boolean => codes[row] >= 0 && words[row * 4] > MAX_INLINE_BYTES;
    // Crossing into native code costs more than the rest, so neighbouring strings are fetched as one run.
    let run: { address: number; bytes: Uint8Array; endRow: number } = { address: 0, bytes, endRow: 0 };

    for (let row = 0; row < codes.length; row++) {
      if (codes[row] < 0) continue;
      const length = words[row * 4];
      if (length <= MAX_INLINE_BYTES) {
        codes[row] = this.codeFor(bytes, row * STRING_BYTES + 4, length);
        continue;
      }
      if (row >= run.endRow) {
        const address = addressOf(row);
        let [end, endRow] = [address + length, row + 1];
        for (; endRow < codes.length; endRow++) {
          if (!isOnHeap(endRow)) continue;
          const gap = addressOf(endRow) - end;
          if (gap < 0 || gap >= ALIGNMENT) break;
          end += gap + words[endRow * 4];
        }
        run = {
          address,
          endRow,
          bytes: duckdb.get_data_from_pointer(bytes.buffer, row * STRING_BYTES + 8, end - address),
        };
      }
      codes[row] = this.codeFor(run.bytes, addressOf(row) - run.address, length);
    }
  }

  private codeFor(bytes: Uint8Array, start: number, length: number): number {
    let hash = length;
    for (let at = start; at < start + length; at++) hash = Math.imul(hash ^ bytes[at], 0x9e3779b1);
    const slot = hash >>> (32 - CACHE_BITS);
    const known = this.recent[slot];
    if (known?.bytes.length === length) {
      let matched = 0;
      while (matched < length && known.bytes[matched] === bytes[start + matched]) matched++;
      if (matched === length) return known.code;
    }
    const copy = Buffer.from(bytes.subarray(start, start + length));
    const text = copy.toString();
    const code = this.codeOf.get(text) ?? this.codeOf.size;
    this.codeOf.set(text, code);
    this.recent[slot] = { bytes: copy, code };
    return code;
  }
}
