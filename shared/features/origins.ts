import { transformerOf, type Feature } from './transformers/index.js';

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
