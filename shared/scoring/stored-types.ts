// Numbers and field ids are those of parquet.thrift.
import type { SchemaElement } from 'hyparquet';
import { ConvertedTypes, ParquetTypes } from 'hyparquet/src/constants.js';
import type { StoredType } from '../ingest/types.js';
import type { ThriftStruct } from './thrift.js';

const TIME_UNITS = { MILLIS: 1, MICROS: 2, NANOS: 3 };
const BARE_LOGICAL_TYPES: Partial<Record<string, number>> = {
  STRING: 1,
  ENUM: 4,
  DATE: 6,
  NULL: 11,
  JSON: 12,
  BSON: 13,
  UUID: 14,
  FLOAT16: 15,
};

/** Null for an integer, whose converted type says it all, and for kinds that are then written as their bytes. */
function logicalFields(logical: SchemaElement['logical_type']): ThriftStruct | null {
  if (logical?.type === 'DECIMAL') return { 5: { 1: logical.scale, 2: logical.precision } };
  if (logical?.type === 'TIME' || logical?.type === 'TIMESTAMP')
    return {
      [logical.type === 'TIME' ? 7 : 8]: {
        1: logical.isAdjustedToUTC,
        2: { [TIME_UNITS[logical.unit]]: {} },
      },
    };
  const id = BARE_LOGICAL_TYPES[logical?.type ?? ''];
  return id === undefined ? null : { [id]: {} };
}

/** The fields of a schema element but for its name and repetition. */
export function schemaFields(stored: StoredType): ThriftStruct {
  const { type, type_length: length, scale, precision, logical_type: logical } = stored;
  const converted =
    logical?.type === 'INTEGER'
      ? `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}`
      : stored.converted_type;
  const fields = {
    1: ParquetTypes.indexOf(type),
    2: type === 'FIXED_LEN_BYTE_ARRAY' ? length : undefined,
    6: converted && (ConvertedTypes as string[]).indexOf(converted),
    7: converted === 'DECIMAL' ? scale : undefined,
    8: converted === 'DECIMAL' ? precision : undefined,
    10: logicalFields(logical) ?? undefined,
  };
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined),
  ) as ThriftStruct;
}

export function annotationOf({ logical_type: logical, converted_type: converted }: StoredType): string {
  return logical?.type ?? converted ?? '';
}

export function isText(stored: StoredType): boolean {
  return stored.type === 'BYTE_ARRAY' && /^(STRING|UTF8|ENUM|JSON)$/.test(annotationOf(stored));
}

/** The bytes of a number. Undefined for the other types. */
export function widthOf({ type }: StoredType): number | undefined {
  return type === 'INT32' || type === 'FLOAT' ? 4 : type === 'INT64' || type === 'DOUBLE' ? 8 : undefined;
}
