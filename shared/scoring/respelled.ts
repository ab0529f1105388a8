import type { Warning } from '../errors.js';
import { groupsOf } from '../features/transformers/index.js';
import { columnNamed } from '../table/columns.js';
import type { Frame } from '../table/frame.js';
import { quoteValue } from '../ingest/values/cell-rules.js';
import { essenceOf } from '../ingest/values/lookalikes.js';
import type { ModelFile } from '../model/model-file.js';

/** Spreadsheets drop the zeros before a code, and pandas puts `.0` after it. */
function codeOf(text: string): string {
  return essenceOf(text).replace(/^0*(\d+)(?:\.0+)?$/, '$1');
}

/** Warns of a category that training knew in another spelling. It stays unseen, since 007 and 7 may differ. */
export function respelledWarnings({ features }: ModelFile, frame: Frame): Warning[] {
  for (const { transformer, features: group } of groupsOf(features)) {
    const levels = transformer.levels(group);
    if (!levels) continue;
    const [name] = transformer.columns(group[0]);
    const column = columnNamed(frame, name);
    if (column.type !== 'text') continue;
    const known = new Set(levels);
    const byCode = new Map(levels.map((level) => [codeOf(level), level]));
    for (const text of column.dictionary) {
      const level = known.has(text) ? undefined : byCode.get(codeOf(text));
      if (level === undefined) continue;
      const message = `Column "${name}" has ${quoteValue(text)} where training had ${quoteValue(level)}, so it is scored as missing. If they mean the same, spell the column as in training.`;
      return [{ code: 'respelled-category', message }];
    }
  }
  return [];
}
