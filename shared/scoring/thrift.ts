/** The part of Thrift's compact protocol in which Parquet's page headers and footer are written. */

export type ThriftValue = boolean | number | bigint | string | ThriftValue[] | ThriftStruct;

/** Fields by id. A `number` is written as an i32 and a `bigint` as an i64. Ids may not be more than 15 apart. */
export interface ThriftStruct {
  [id: number]: ThriftValue;
}

const TYPE = { true: 1, false: 2, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 };
const END_OF_STRUCT = 0;

export function encodeStruct(struct: ThriftStruct): Uint8Array {
  const bytes: number[] = [];
  writeValue(bytes, struct);
  return Uint8Array.from(bytes);
}

/** Seven bits to a byte, lowest first. */
export function varint(value: number): number[] {
  const bytes = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push(128 + (value % 128));
  return [...bytes, value];
}

function typeOf(value: ThriftValue): number {
  if (typeof value === 'boolean') return value ? TYPE.true : TYPE.false;
  if (typeof value === 'number') return TYPE.i32;
  if (typeof value === 'bigint') return TYPE.i64;
  if (typeof value === 'string') return TYPE.binary;
  return Array.isArray(value) ? TYPE.list : TYPE.struct;
}

function writeValue(bytes: number[], value: ThriftValue): void {
  // A boolean is all in its field's header.
  if (typeof value === 'boolean') return;
  if (typeof value === 'number' || typeof value === 'bigint') {
    // The zigzag code of a number that is not negative, as none here is.
    bytes.push(...varint(2 * Number(value)));
  } else if (typeof value === 'string') {
    const text = Buffer.from(value);
    bytes.push(...varint(text.length));
    for (const byte of text) bytes.push(byte);
  } else if (Array.isArray(value)) {
    const elementType = value.length > 0 ? typeOf(value[0]) : TYPE.struct;
    bytes.push((Math.min(value.length, 15) << 4) | elementType);
    if (value.length >= 15) bytes.push(...varint(value.length));
    for (const element of value) writeValue(bytes, element);
  } else {
    let lastId = 0;
    for (const id of Object.keys(value).map(Number)) {
      bytes.push(((id - lastId) << 4) | typeOf(value[id]));
      writeValue(bytes, value[id]);
      lastId = id;
    }
    bytes.push(END_OF_STRUCT);
  }
}
