import { groupsOf } from '../features/transformers/index.js';
import type { InputHint } from '../features/transformers/transformer.js';
import { meaningOf } from '../ingest/values/meanings.js';
import type { ColumnSpec } from '../table/frame.js';
import type { ModelFile } from './model-file.js';

export type { Cell } from '../features/transformers/transformer.js';

/** A column that callers must send, with what a form needs to ask for it. */
export interface InputDescription extends ColumnSpec, InputHint {
  /** Of a time that training converted: the zone in which one without an offset is taken. */
  timeZone?: string;
}

function zoneOf({ read }: ModelFile, { name, type }: ColumnSpec): Pick<InputDescription, 'timeZone'> {
  const timeZone = read.timeZone ?? (meaningOf(name, read) === 'zoned' ? 'UTC' : undefined);
  return type === 'timestamp' && timeZone ? { timeZone } : {};
}

export function describeInputs(model: ModelFile): InputDescription[] {
  const groups = groupsOf(model.features);
  return model.inputs.map((input) => {
    for (const { transformer, features, first } of groups) {
      const hint = transformer.hint(features, input, model.distributions[first]);
      if (hint) return { ...input, ...hint, ...zoneOf(model, input) };
    }
    return { ...input, typical: null, ...zoneOf(model, input) };
  });
}
