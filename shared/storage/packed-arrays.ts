// Typed arrays inside JSON, as { "$binary": "float32", "length": 3, "base64": "..." }. The bytes are little-endian, as
// those of every host are on which the WebAssembly kernels can share memory with JavaScript.
import { UserError } from '../errors.js';

const ARRAY_TYPES = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};
type TypeName = keyof typeof ARRAY_TYPES;
type TypedArray = InstanceType<(typeof ARRAY_TYPES)[TypeName]>;

interface PackedArray {
  $binary: string;
  length: number;
  base64: unknown;
}

/** Lists of numbers are passed over whole: a forest has millions, and a callback for each would double the time. */
function mayHoldArrays(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && !(Array.isArray(value) && typeof value[0] === 'number')
  );
}

/** The value with its typed arrays packed. Only what holds one is copied. */
export function packArrays(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return pack(value as TypedArray);
  if (!mayHoldArrays(value)) return value;
  let copy: Record<string, unknown> | undefined;
  for (const [key, child] of Object.entries(value)) {
    const packed = packArrays(child);
    if (Object.is(packed, child)) continue;
    copy ??= Array.isArray(value) ? Object.assign([], value) : { ...value };
    copy[key] = packed;
  }
  return copy ?? value;
}

function pack(array: TypedArray): PackedArray {
  const type = Object.entries(ARRAY_TYPES).find(([, Type]) => array instanceof Type);
  if (!type) throw new Error(`A ${array.constructor.name} cannot be stored.`);
  const base64 = Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('base64');
  return { $binary: type[0], length: array.length, base64 };
}

/**
 * Puts the typed arrays back into parsed JSON, in place.
 *
 * @param source Names the document in errors.
 */
export function unpackArrays(value: unknown, source: string, path: string[] = []): void {
  if (!mayHoldArrays(value)) return;
  for (const [key, child] of Object.entries(value)) {
    path.push(key);
    if (isPacked(child)) value[key] = unpack(child) ?? refuse(source, path);
    else unpackArrays(child, source, path);
    path.pop();
  }
}

/** Maps that are keyed by users' column names hold only texts or only numbers, so none of them looks like this. */
function isPacked(value: unknown): value is PackedArray {
  return mayHoldArrays(value) && typeof value.$binary === 'string' && typeof value.length === 'number';
}

function unpack({ $binary, length, base64 }: PackedArray): TypedArray | null {
  if (!Object.hasOwn(ARRAY_TYPES, $binary) || typeof base64 !== 'string') return null;
  const Type = ARRAY_TYPES[$binary as TypeName];
  const bytes = Buffer.from(base64, 'base64');
  // The decoder skips what is not base64, so only the way back shows that all of it was.
  const isWhole = Number.isInteger(length) && bytes.length === length * Type.BYTES_PER_ELEMENT;
  return isWhole && bytes.toString('base64') === base64 ? new Type(new Uint8Array(bytes).buffer) : null;
}

function refuse(source: string, path: string[]): never {
  throw new UserError(
    'not-a-document',
    `${source} is damaged (${path.join('.')}: the binary numbers cannot be read). Restore it from a copy.`,
  );
}
