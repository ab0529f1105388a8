import { findColumn } from '../../table/frame.js';
import { decodePath } from '../locations.js';
import { cleanName } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import type { FolderValue, SourceFile } from '../types.js';
import { cleanText } from '../values/cell-rules.js';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

/** The `name=value` folders in a path or URL. */
function hiveFolders(location: string): FolderValue[] {
  const path = /^https?:/.test(location) ? decodePath(location) : location;
  const values = new Map<string, string>();
  for (const folder of path.split(/[\\/]/).slice(0, -1)) {
    const [, name, text] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
    if (name === undefined) continue;
    // month=07 is a number, where a longer 02116 is a code.
    values.set(
      cleanName(decodePath(name)),
      text === HIVE_NULL ? '' : cleanText(decodePath(text)).replace(/^0(?=\d$)/, ''),
    );
  }
  return [...values].map(([name, text]) => ({ name, text }));
}

/** The columns that a file has by where it lies. Within a Delta table only the log counts, whatever the folders are called. */
export function folderValuesOf({ location, delta }: SourceFile): FolderValue[] {
  if (!delta) return hiveFolders(location);
  const own = delta.partitionValues.map((value) => ({ ...value, name: cleanName(value.name) }));
  return [...own, ...hiveFolders(`${delta.table}/`).filter(({ name }) => !findColumn(own, name))];
}

/** A Delta table's log has one spelling for numbers and times, whatever the settings say of text files. */
export function folderSettings(value: FolderValue | undefined, read: ReadOptions): ReadOptions {
  return value?.type && value.type !== 'text' ? { nulls: read.nulls, timeZone: read.timeZone } : read;
}
