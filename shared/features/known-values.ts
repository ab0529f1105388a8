import { oncePerObject } from './once.js';
import { groupsOf, type Feature } from './transformers/index.js';

/** For each column that is read as a category, the values that some feature knows. */
export const knownValues = oncePerObject((features: readonly Feature[]) => {
  const known = new Map<string, Set<string>>();
  for (const { transformer, features: group } of groupsOf(features)) {
    const levels = transformer.levels(group);
    const [column] = transformer.columns(group[0]);
    if (levels) known.set(column, new Set([...(known.get(column) ?? []), ...levels]));
  }
  return known;
});
