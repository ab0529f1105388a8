import { findColumn } from '../../table/frame.js';
import { fileName, foldName } from '../names.js';
import type { ParquetColumn } from '../parquet/footer.js';
import type { FolderValue, SourceFile } from '../types.js';
import { damagedDelta } from './errors.js';
import type { DeltaColumn } from './types.js';

export interface MappedColumns {
  /** By position in the file, under the table's names. One that the table does not read from it has the type null. */
  columns: ParquetColumn[];
  /** The columns that were added to the table after the file was written. */
  absent: FolderValue[];
}

/** Sees a data file through its table's schema, in which columns may since have been renamed, dropped or added. */
export function mapColumns(stored: ParquetColumn[], schema: DeltaColumn[], file: SourceFile): MappedColumns {
  const { table = '', partitionValues = [] } = file.delta ?? {};
  const isById = schema.some(({ fieldId }) => fieldId !== undefined);
  if (isById && stored.every(({ element }) => element.field_id === undefined))
    throw damagedDelta(table, `its columns go by field ids, and ${fileName(file.location)} has none`);

  const unmatched = new Map(
    schema
      .filter(({ name, type }) => type !== null && !findColumn(partitionValues, name))
      .map((column) => [column.fieldId ?? foldName(column.physicalName), column]),
  );
  const columns = stored.map((column): ParquetColumn => {
    const key = isById ? (column.element.field_id ?? NaN) : foldName(column.name);
    const declared = unmatched.get(key);
    if (!declared) return { ...column, type: null };
    if (column.type === null)
      throw damagedDelta(
        table,
        `"${declared.name}" is nested in ${fileName(file.location)} but not in its schema`,
      );
    unmatched.delete(key);
    return { ...column, name: declared.name, isInstant: declared.isInstant };
  });
  const absent = [...unmatched.values()].map(({ name, type }) => ({ name, type: type ?? 'text', text: '' }));
  return { columns, absent };
}
