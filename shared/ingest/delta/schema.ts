import * as z from 'zod';
import type { ColumnType } from '../../table/frame.js';
import { checkColumnCount } from '../limits.js';
import { foldName } from '../names.js';
import type { FolderValue } from '../types.js';
import { type ActionOf, tryJson } from './actions.js';
import { damagedDelta, unsupportedDelta } from './errors.js';
import type { DeltaColumn } from './types.js';

/** The last two ask nothing of a reader but to know them. */
const READER_FEATURES = [
  'columnMapping',
  'deletionVectors',
  'v2Checkpoint',
  'timestampNtz',
  'vacuumProtocolCheck',
];
const MAX_READER_VERSION = 3;

const TYPES: [RegExp, ColumnType][] = [
  [/^(byte|short|integer|long|decimal\(\d+, ?0\))$/, 'integer'],
  [/^(float|double|decimal(\(.*\))?)$/, 'number'],
  [/^boolean$/, 'boolean'],
  [/^date$/, 'date'],
  [/^timestamp(_ntz)?$/, 'timestamp'],
  [/^(string|binary|void|(var)?char\(\d+\))$/, 'text'],
];

const structSchema = z.object({
  fields: z.array(
    z.object({
      name: z.string(),
      type: z.union([z.string(), z.object({})]),
      metadata: z
        .object({
          'delta.columnMapping.physicalName': z.string().optional(),
          'delta.columnMapping.id': z.int().optional(),
        })
        .nullish(),
    }),
  ),
});

export function checkProtocol(
  { minReaderVersion, readerFeatures }: ActionOf<'protocol'>,
  table: string,
): void {
  if (minReaderVersion > MAX_READER_VERSION)
    throw unsupportedDelta(table, `reader version ${minReaderVersion}`);
  const unknown = (readerFeatures ?? []).filter((feature) => !READER_FEATURES.includes(feature));
  if (unknown.length > 0)
    throw unsupportedDelta(table, `the feature${unknown.length > 1 ? 's' : ''} ${unknown.join(', ')}`);
}

function mappingMode(protocol: ActionOf<'protocol'>, { configuration }: ActionOf<'metaData'>): string {
  const isSupported = protocol.minReaderVersion === 2 || protocol.readerFeatures?.includes('columnMapping');
  return (isSupported && configuration?.['delta.columnMapping.mode']?.toLowerCase()) || 'none';
}

export function columnsOf(
  protocol: ActionOf<'protocol'>,
  metaData: ActionOf<'metaData'>,
  table: string,
): DeltaColumn[] {
  const provider = metaData.format?.provider ?? 'parquet';
  if (provider.toLowerCase() !== 'parquet') throw unsupportedDelta(table, `data files in ${provider}`);
  const mode = mappingMode(protocol, metaData);
  if (!['none', 'name', 'id'].includes(mode)) throw unsupportedDelta(table, `column mapping by ${mode}`);
  const fields = structSchema.safeParse(tryJson(metaData.schemaString ?? '')).data?.fields;
  if (!fields) throw damagedDelta(table, 'the schema in its log cannot be read');
  checkColumnCount(fields.length, table);

  return fields.map(({ name, type: written, metadata }) => {
    const type = typeof written === 'string' ? TYPES.find(([pattern]) => pattern.test(written))?.[1] : null;
    if (type === undefined) throw unsupportedDelta(table, `the type ${written as string} for "${name}"`);
    const physicalName = mode === 'none' ? name : metadata?.['delta.columnMapping.physicalName'];
    const fieldId = mode === 'id' ? metadata?.['delta.columnMapping.id'] : undefined;
    if (physicalName === undefined || (mode === 'id' && fieldId === undefined))
      throw damagedDelta(table, `its schema does not say where the column "${name}" is stored`);
    return { name, type, physicalName, fieldId, isInstant: written === 'timestamp' || undefined };
  });
}

/** Empty text is null. An instant that is written without a zone is taken as UTC, since the log names no other. */
export function partitionValue(column: DeltaColumn, { partitionValues }: ActionOf<'add'>): FolderValue {
  const { name, type, physicalName, isInstant } = column;
  const entries = Object.entries(partitionValues ?? {});
  const text = entries.find(([key]) => foldName(key) === foldName(physicalName))?.[1] ?? '';
  const isLong = type === 'integer' && Math.abs(Number(text)) > Number.MAX_SAFE_INTEGER;
  return {
    name,
    type: isLong || type === null ? 'text' : type,
    text: isInstant && /^\S+[ T][\d:.]+$/.test(text) ? `${text}Z` : text,
  };
}
