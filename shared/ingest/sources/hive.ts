import { decodePath } from '../locations.js';
import { cleanName } from '../names.js';
import { cleanText } from '../values/cell-rules.js';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

/** The `name=value` folders in a path or URL. */
export function hiveFolders(location: string): { name: string; text: string }[] {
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
