import { isLearned, transformerOf, type Feature } from './transformers/index.js';

/** Where a feature comes from, for people who know the table and not the model. */
export interface FeatureOrigin {
  /** In plain words, such as "month of pickup". */
  title: string;
  /** Input or derived columns. A feature of several, such as a product, is credited to each in equal parts. */
  columns: string[];
}

/** One per feature. */
export function originsOf(features: readonly Feature[]): FeatureOrigin[] {
  return features.map((feature) => {
    const transformer = transformerOf(feature);
    return { title: transformer.title(feature), columns: [...new Set(transformer.columns(feature))] };
  });
}

/** Turns amounts by feature, such as contributions or importances, into amounts by column with the same total. */
export function sumByColumn(origins: FeatureOrigin[], amounts: ArrayLike<number>): Map<string, number> {
  const sums = new Map<string, number>();
  origins.forEach(({ columns }, feature) => {
    for (const column of columns)
      sums.set(column, (sums.get(column) ?? 0) + amounts[feature] / columns.length);
  });
  return sums;
}

/** What a report ranks. */
export interface Subject {
  name: string;
  /** The first reads nothing else, and stands for the subject. */
  features: number[];
  /** True for a whole column, which cannot be changed through any one of its features. */
  isColumn: boolean;
}

/**
 * Each feature by itself, except that a column which learned features read is one subject with all that is made from it.
 * One of a dozen encodings means nothing to a reader, and the others would stand in for it.
 */
export function subjectsOf(features: readonly Feature[]): Subject[] {
  const origins = originsOf(features);
  const wholes = new Set(origins.flatMap(({ columns }, i) => (isLearned(features[i]) ? columns : [])));
  const all = [...features.keys()];
  const alone = all.filter((i) => !origins[i].columns.some((column) => wholes.has(column)));
  const reading = (column: string): number[] =>
    all
      .filter((i) => origins[i].columns.includes(column))
      .sort((a, b) => origins[a].columns.length - origins[b].columns.length);
  return [
    ...alone.map((i) => ({ name: features[i].name, features: [i], isColumn: false })),
    ...[...wholes].map((name) => ({ name, features: reading(name), isColumn: true })),
  ];
}

/** For each subject, the sum of its features' amounts. A feature of several subjects is shared among them. */
export function sumBySubject(subjects: Subject[], amounts: ArrayLike<number>): number[] {
  const sharers = new Uint32Array(amounts.length);
  for (const feature of subjects.flatMap(({ features }) => features)) sharers[feature]++;
  return subjects.map(({ features }) => features.reduce((total, i) => total + amounts[i] / sharers[i], 0));
}
