import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeBinary, encodeBinary } from '../../shared/storage/binary.js';

it('gives back maps, special numbers and typed arrays, wherever in memory the bytes lie', () => {
  const array = fc.oneof(fc.uint8Array(), fc.int16Array(), fc.uint32Array(), fc.float64Array());
  const property = fc.property(fc.array(array), fc.string(), fc.nat(9), (arrays, text, shift) => {
    const value = { parts: arrays.map((cells) => cells.subarray(1)), counts: new Map([[text, -Infinity]]) };
    const shifted = new Uint8Array([...new Uint8Array(shift), ...encodeBinary(value)]).subarray(shift);
    expect(decodeBinary(shifted)).toEqual(value);
  });
  fc.assert(property, { seed: 1 });
});
