// V8's own serialization, with the typed arrays laid out after it. They are then copied once on the way out, and not
// at all on the way in. Layout: the structure's length in 8 bytes, the structure, the arrays; each starts at a multiple of 8.
import { DefaultDeserializer, DefaultSerializer } from 'node:v8';

const ARRAY_TYPES = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];
type TypedArray = InstanceType<(typeof ARRAY_TYPES)[number]>;

const WORD = 8;
const aligned = (bytes: number): number => Math.ceil(bytes / WORD) * WORD;

class Writer extends DefaultSerializer {
  readonly arrays: Uint8Array[] = [];
  end = 0;

  _writeHostObject(array: TypedArray): void {
    const type = ARRAY_TYPES.findIndex((Type) => array instanceof Type);
    if (type < 0) throw new Error(`A ${array.constructor.name} cannot be stored.`);
    for (const field of [type, this.end, array.length]) this.writeUint32(field);
    this.arrays.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    this.end += aligned(array.byteLength);
  }
}

class Reader extends DefaultDeserializer {
  constructor(
    structure: Uint8Array,
    private readonly arrays: Uint8Array,
  ) {
    super(structure);
  }

  _readHostObject(): TypedArray {
    const [type, offset, length] = [this.readUint32(), this.readUint32(), this.readUint32()];
    return new ARRAY_TYPES[type](this.arrays.buffer as ArrayBuffer, this.arrays.byteOffset + offset, length);
  }
}

/** The encoding in chunks, for a stream. Those of the typed arrays share their memory, so nothing is copied. */
export function binaryChunks(value: object): Uint8Array[] {
  const writer = new Writer();
  writer.writeHeader();
  writer.writeValue(value);
  const structure = writer.releaseBuffer();
  const length = new Uint8Array(WORD);
  new DataView(length.buffer).setUint32(0, structure.length, true);
  return [length, structure, ...writer.arrays]
    .flatMap((bytes) => [bytes, new Uint8Array(aligned(bytes.length) - bytes.length)])
    .filter((bytes) => bytes.length > 0);
}

export function encodeBinary(value: object): Uint8Array {
  const chunks = binaryChunks(value);
  const encoded = new Uint8Array(chunks.reduce((total, { length }) => total + length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    encoded.set(chunk, offset);
    offset += chunk.length;
  }
  return encoded;
}

/** The typed arrays of the result share the memory of `bytes`. */
export function decodeBinary(bytes: Uint8Array): unknown {
  const encoded = bytes.byteOffset % WORD === 0 ? bytes : new Uint8Array(bytes);
  const length = new DataView(encoded.buffer, encoded.byteOffset).getUint32(0, true);
  const reader = new Reader(encoded.subarray(WORD, WORD + length), encoded.subarray(WORD + aligned(length)));
  reader.readHeader();
  return reader.readValue();
}
