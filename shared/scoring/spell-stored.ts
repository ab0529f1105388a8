// Parquet values that a frame cannot hold exactly, as text that loses nothing.
import { isUtf8 } from 'node:buffer';
import type { StoredType } from '../ingest/types.js';
import { inZone } from '../ingest/values/calendar.js';
import { decimalOfFloat32 } from '../ingest/values/meanings.js';
import { spellValue, type TextColumn } from '../table/frame.js';
import type { StoredColumn } from './parquet-output.js';
import { annotationOf, isText } from './stored-types.js';

const NANOSECONDS_IN = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n };
const JULIAN_DAY_OF_1970 = 2_440_588n;
const DAY_NANOSECONDS = 86_400_000_000_000n;

type Kind = 'text' | 'bytes' | 'decimal' | 'time' | 'long' | 'float';

/** Null for a type that the reader spells exactly by itself. */
export function inexactKind(stored: StoredType): Kind | null {
  const annotation = annotationOf(stored);
  if (isText(stored)) return 'text';
  if (annotation === 'DECIMAL') return 'decimal';
  if (annotation.startsWith('TIMESTAMP') || stored.type === 'INT96') return 'time';
  if (stored.type === 'FLOAT') return 'float';
  if (annotation !== '') return null;
  return stored.type === 'INT64' ? 'long' : stored.type.endsWith('BYTE_ARRAY') ? 'bytes' : null;
}

/** Bytes that are plain text stay so. Among any others, `\x` and two digits stand for a byte, so no two look alike. */
function spellBytes(bytes: Buffer): string {
  const text = bytes.toString();
  if (isUtf8(bytes) && !/\p{Cc}|\\x|^\s|\s$/u.test(text)) return text;
  const escape = (byte: string): string =>
    `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return bytes.toString('latin1').replace(/[^!-[\]-~]/g, escape);
}

function spellDecimal(unscaled: bigint, { scale, logical_type: logical }: StoredType): string {
  const places = logical?.type === 'DECIMAL' ? logical.scale : (scale ?? 0);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(places + 1, '0');
  const point = digits.length - places;
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, point)}${places > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** As any time is spelled, with three or six more digits where it has them. Past the calendar's end it is missing. */
function spellTime(nanoseconds: bigint, zone: string): string | null {
  const rest = ((nanoseconds % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const milliseconds = Number((nanoseconds - rest) / 1_000_000n);
  if (Number.isNaN(new Date(milliseconds).getTime())) return null;
  const text = spellValue('timestamp', inZone(milliseconds, zone));
  if (rest === 0n) return text;
  return `${text.includes('.') ? text : `${text}.000`}${String(rest).padStart(6, '0').replace(/000$/, '')}`;
}

/** Spells the value at an offset. An array of bytes is given alone. */
function spellerOf(stored: StoredType, zone: string): (bytes: Buffer, at: number) => string | null {
  const { type, logical_type: logical, converted_type: converted } = stored;
  const kind = inexactKind(stored);
  if (kind === 'bytes') return spellBytes;
  if (kind === 'float')
    return (bytes, at) =>
      Number.isNaN(bytes.readFloatLE(at)) ? null : String(decimalOfFloat32(bytes.readFloatLE(at)));
  if (type === 'INT96')
    return (bytes) =>
      spellTime(
        (BigInt(bytes.readInt32LE(8)) - JULIAN_DAY_OF_1970) * DAY_NANOSECONDS + bytes.readBigInt64LE(),
        zone,
      );
  // A decimal in an array of bytes has the highest first.
  if (type.endsWith('BYTE_ARRAY'))
    return (bytes) =>
      spellDecimal(BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`)), stored);
  if (type === 'INT32') return (bytes, at) => spellDecimal(BigInt(bytes.readInt32LE(at)), stored);
  if (kind === 'long') return (bytes, at) => String(bytes.readBigInt64LE(at));
  if (kind === 'decimal') return (bytes, at) => spellDecimal(bytes.readBigInt64LE(at), stored);
  const unit =
    logical?.type === 'TIMESTAMP' ? logical.unit : converted === 'TIMESTAMP_MILLIS' ? 'MILLIS' : 'MICROS';
  return (bytes, at) => spellTime(bytes.readBigInt64LE(at) * NANOSECONDS_IN[unit], zone);
}

/** @param zone In which its times are shown: UTC unless they are instants. */
export function spellStored(column: StoredColumn, stored: StoredType, zone: string): TextColumn {
  const { name } = column;
  const entries = new Map<string, number>();
  const spell = spellerOf(stored, zone);
  const codeOf = (bytes: Buffer, at = 0): number => {
    const text = spell(bytes, at);
    if (text === null) return -1;
    return entries.get(text) ?? entries.set(text, entries.size).size - 1;
  };
  if (column.type === 'text') {
    if (isText(stored)) return { name, type: 'text', codes: column.codes, dictionary: column.dictionary };
    const recoded = column.dictionary.map((hex) => codeOf(Buffer.from(hex, 'hex')));
    return {
      name,
      type: 'text',
      codes: column.codes.map((code) => recoded[code] ?? -1),
      dictionary: [...entries.keys()],
    };
  }
  const plain = Buffer.from((column.plain ?? new Uint8Array()).buffer);
  const width = plain.length / column.values.length;
  const codes = Int32Array.from(column.values, (value, row) =>
    Number.isNaN(value) ? -1 : codeOf(plain, row * width),
  );
  return { name, type: 'text', codes, dictionary: [...entries.keys()] };
}
