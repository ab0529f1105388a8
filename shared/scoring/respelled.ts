import type { Warning } from '../errors.js';
import { knownValues } from '../features/known-values.js';
import { oncePerObject } from '../features/once.js';
import { columnNamed } from '../table/columns.js';
import type { Frame } from '../table/frame.js';
import { quoteValue } from '../ingest/values/cell-rules.js';
import { essenceOf } from '../ingest/values/lookalikes.js';
import type { ModelFile } from '../model/model-file.js';

/** Spreadsheets drop the zeros before a code, and pandas puts `.0` after it. */
function codeOf(text: string): string {
  return essenceOf(text).replace(/^0*(\d+)(?:\.0+)?$/, '$1');
}

const levelsByCode = oncePerObject(
  (levels: Set<string>) => new Map([...levels].map((level) => [codeOf(level), level])),
);

/** Warns of a category that training knew in another spelling. It stays unseen, since 007 and 7 may differ. */
export function respelledWarnings({ features }: ModelFile, frame: Frame): Warning[] {
  for (const [name, known] of knownValues(features)) {
    const column = columnNamed(frame, name);
    if (column.type !== 'text') continue;
    for (const text of column.dictionary) {
      const level = known.has(text) ? undefined : levelsByCode(known).get(codeOf(text));
      if (level === undefined) continue;
      const message = `Column "${name}" has ${quoteValue(text)} where training had ${quoteValue(level)}, so it is scored as missing. If they mean the same, spell the column as in training.`;
      return [{ code: 'respelled-category', message }];
    }
  }
  return [];
}
