import { category } from './category.js';
import { encoding } from './encoding.js';
import { number } from './number.js';
import { text } from './text.js';
import type { Learning, Transformer } from './transformer.js';

/** A term's features are made in this order. */
const TABLE = { number, category, encoding, text };

type FeatureOf<T> = T extends { columns(feature: infer F): string[] } ? F : never;
export type Feature = FeatureOf<(typeof TABLE)[keyof typeof TABLE]>;

export const TRANSFORMERS: Record<keyof typeof TABLE, Transformer<Feature>> = TABLE;

/** A feature names its transformer, unless that is the plain one for its shape. */
export function transformerName({ kind, transformer }: { kind?: unknown; transformer?: unknown }): unknown {
  return transformer ?? (kind === 'categorical' ? 'category' : 'number');
}

export function transformerOf(feature: Feature): Transformer<Feature> {
  return TRANSFORMERS[transformerName(feature) as keyof typeof TABLE];
}

/** A run of features that one transformer makes together. */
export interface FeatureGroup {
  transformer: Transformer<Feature>;
  features: Feature[];
  /** The index of its first feature among all. */
  first: number;
}

export function groupsOf(features: readonly Feature[]): FeatureGroup[] {
  const groups: FeatureGroup[] = [];
  features.forEach((feature, index) => {
    const transformer = transformerOf(feature);
    const last = groups.at(-1);
    if (last?.transformer === transformer && transformer.continues(feature, features[index - 1]))
      last.features.push(feature);
    else groups.push({ transformer, features: [feature], first: index });
  });
  return groups;
}

/** Whether a feature is learned from labels, and so differs from fold to fold. */
export const isLearned = (feature: Feature): boolean => transformerOf(feature).learning !== null;

export function learnedGroups(
  features: readonly Feature[],
): (FeatureGroup & { learning: Learning<Feature> })[] {
  return groupsOf(features).flatMap((group) => {
    const { learning } = group.transformer;
    return learning ? [{ ...group, learning }] : [];
  });
}
