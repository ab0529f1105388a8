/** The finalizer of MurmurHash3: a bijection on 32-bit integers in which every input bit reaches every output bit. */
function avalanche(value: number): number {
  let h = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return (h ^ (h >>> 16)) >>> 0;
}

/** Hashes two 32-bit integers to one, unsigned. Chain it to key a random choice by what it is about. */
export function mix(seed: number, value: number): number {
  return avalanche(avalanche(seed + 0x9e3779b9) ^ Math.imul(value, 0x9e3779b1));
}

/** FNV-1a over UTF-16 code units, then avalanched. */
export function hashText(text: string): number {
  let h = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) h = Math.imul(h ^ text.charCodeAt(i), 0x01000193);
  return avalanche(h);
}

const doubleBits = new DataView(new ArrayBuffer(8));

export function hashNumber(value: number): number {
  // Adding zero turns -0 into 0, and NaN has many bit patterns.
  doubleBits.setFloat64(0, Number.isNaN(value) ? Infinity : value + 0);
  return mix(doubleBits.getUint32(0), doubleBits.getUint32(4));
}

/** Maps a 32-bit hash to [0, 1). */
export function toUnit(hash: number): number {
  return hash / 2 ** 32;
}
