import { groupsOf } from '../features/transformers/index.js';
import type { InputHint } from '../features/transformers/transformer.js';
import type { ColumnSpec } from '../table/frame.js';
import type { ModelFile } from './model-file.js';

export type { Cell } from '../features/transformers/transformer.js';

/** A column that callers must send, with what a form needs to ask for it. */
export interface InputDescription extends ColumnSpec, InputHint {}

export function describeInputs(model: ModelFile): InputDescription[] {
  const groups = groupsOf(model.features);
  return model.inputs.map((input) => {
    for (const { transformer, features, first } of groups) {
      const hint = transformer.hint(features, input, model.distributions[first]);
      if (hint) return { ...input, ...hint };
    }
    return { ...input, typical: null };
  });
}
