import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseDocument, serializeDocument } from '../../shared/storage/documents.js';

const parse = (text: string) => parseDocument<Record<string, never>>(Buffer.from(text), 'model.json');
const TYPES = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];

describe('typed arrays in a document', () => {
  it('are little-endian base64', () => {
    // Python: base64.b64encode(struct.pack('<2f', 1, -2.5))
    expect(serializeDocument({ weights: Float32Array.of(1, -2.5) })).toBe(
      '{"formatVersion":1,"weights":{"$binary":"float32","length":2,"base64":"AACAPwAAIMA="}}',
    );
  });

  it('come back bit for bit, from any depth and any part of a buffer', () => {
    const bytes = fc.uint8Array({ minLength: 64, maxLength: 64 });
    const property = fc.property(fc.constantFrom(...TYPES), bytes, fc.nat(7), (Type, { buffer }, length) => {
      const array = new Type(buffer, 8, length);
      const document = { layers: [{ weights: [array], sizes: [1, 2] }] };
      const back = parse(serializeDocument(document)).layers[0]['weights'][0] as typeof array;
      expect(back).toBeInstanceOf(Type);
      expect(new Uint8Array(back.buffer)).toEqual(new Uint8Array(buffer, 8, array.byteLength));
      expect(document.layers[0].weights[0]).toBe(array);
    });
    fc.assert(property, { seed: 1 });
  });

  it('leave all other JSON as it was', () => {
    const lookAlike = { $binary: 'float32', length: 'a + b', base64: '' };
    const property = fc.property(fc.jsonValue(), (value) => {
      const text = JSON.stringify({ formatVersion: 1, value, lookAlike });
      expect(serializeDocument({ value, lookAlike })).toBe(text);
      expect(JSON.stringify(parse(text))).toBe(JSON.stringify({ value, lookAlike }));
    });
    fc.assert(property, { seed: 2 });
  });

  it.each([
    ['float32', 'float16'],
    ['float32', 'constructor'],
    ['"length":2', '"length":3'],
    ['AACAPwAAIMA=', 'AACAPwAA'],
    ['AACAPwAAIMA=', 'AACA*PwAAIMA='],
    ['"AACAPwAAIMA="', 'null'],
  ])('are refused when %s has become %s', (from, to) => {
    const text = serializeDocument({ fitted: { weights: Float32Array.of(1, -2.5) } }).replace(from, to);
    expect(() => parse(text)).toThrow(
      'model.json is damaged (fitted.weights: the binary numbers cannot be read)',
    );
  });
});
