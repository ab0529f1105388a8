// Numbers in as few bytes as they need.

/** Whole numbers from 0 to 2^32 - 1 as varints: seven bits to a byte, lowest first, the eighth saying that more follow. */
export class ByteWriter {
  private bytes = new Uint8Array(1024);
  private length = 0;

  byte(value: number): void {
    if (this.length === this.bytes.length) {
      const full = this.bytes;
      this.bytes = new Uint8Array(2 * full.length);
      this.bytes.set(full);
    }
    this.bytes[this.length++] = value;
  }

  varint(value: number): void {
    for (; value > 127; value >>>= 7) this.byte(value | 128);
    this.byte(value);
  }

  finish(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }
}

/** Throws a `RangeError` when read past its end. */
export class ByteReader {
  private place = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get remaining(): number {
    return this.bytes.length - this.place;
  }

  byte(): number {
    if (this.place === this.bytes.length) throw new RangeError('The bytes end too soon.');
    return this.bytes[this.place++];
  }

  varint(): number {
    for (let value = 0, shift = 0; shift < 35; shift += 7) {
      const byte = this.byte();
      value |= (byte & 127) << shift;
      if (byte < 128) return value >>> 0;
    }
    throw new RangeError('A number is too long.');
  }
}

/** Doubles without the trailing bytes that are 0 in all of them. Shape: numbers x `bytesEach`, little-endian. */
export interface LeadingBytes {
  bytesEach: number;
  bytes: Uint8Array;
}

export function bytesNeeded(numbers: Float64Array): number {
  const words = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * numbers.length);
  let low = 0;
  let high = 0;
  for (let i = 0; i < words.length; i += 2) {
    low |= words[i];
    high |= words[i + 1];
  }
  const used = new Uint8Array(Int32Array.of(low, high | (1 << 24)).buffer);
  return 8 - used.findIndex((byte) => byte !== 0);
}

export function leadingBytes(numbers: Float64Array): LeadingBytes {
  const whole = new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  const skipped = 8 - bytesNeeded(numbers);
  const bytes = new Uint8Array(numbers.length * (8 - skipped));
  for (let first = 0, next = 0; first < whole.length; first += 8) {
    for (let k = skipped; k < 8; k++) bytes[next++] = whole[first + k];
  }
  return { bytesEach: 8 - skipped, bytes };
}

/** Throws a `RangeError` unless they are whole, finite numbers. */
export function numbersFrom({ bytesEach, bytes }: LeadingBytes): Float64Array {
  if (bytes.length % bytesEach !== 0) throw new RangeError('A number is cut short.');
  const numbers = new Float64Array(bytes.length / bytesEach);
  const whole = new Uint8Array(numbers.buffer);
  for (let i = 0, next = 0; i < numbers.length; i++) {
    for (let k = 8 - bytesEach; k < 8; k++) whole[8 * i + k] = bytes[next++];
  }
  for (let i = 0; i < numbers.length; i++)
    if (!Number.isFinite(numbers[i])) throw new RangeError('A number is not finite.');
  return numbers;
}

const DOUBLE = new Float64Array(1);
const WORDS = new Uint32Array(DOUBLE.buffer);

/** The nearest double that has only 2 or 3 leading bytes, and so 5 or 13 significant bits. It keeps any order. */
export function roundedToBytes(value: number, bytes: 2 | 3): number {
  const dropped = 8 * (4 - bytes);
  DOUBLE[0] = value;
  WORDS[0] = 0;
  WORDS[1] = ((WORDS[1] + (1 << (dropped - 1))) >>> dropped) << dropped;
  // Adding zero turns -0, which JSON cannot hold, into 0.
  return DOUBLE[0] + 0;
}
