import type { Attempt, Standing, TrialResult, Validated } from './standings.js';

/** Groups the scores of a finished search by attempt. Only an attempt that every fold scored has a validation. */
export async function aggregateFolds(
  search: { attempt: Attempt; trials: TrialResult[] }[],
): Promise<Standing[]> {
  const scores = search.flatMap(({ trials }, attempt) =>
    trials.flatMap((trial) => (trial.status === 'scored' ? [{ attempt, score: trial.score }] : [])),
  );
  const { from } = await import('arquero');
  // As text, since a bundler renames what a function would refer to. Plain sums give the bits of `summarizeFolds`.
  const groups = from(scores, ['attempt', 'score'])
    .groupby('attempt')
    .derive({ mean: 'd => op.sum(d.score) / op.count()' })
    .rollup({
      mean: 'd => op.any(d.mean)',
      std: 'd => op.sqrt(op.sum((d.score - d.mean) ** 2) / op.greatest(1, op.count() - 1))',
      folds: 'd => op.array_agg(d.score)',
    })
    .objects() as ({ attempt: number } & Validated)[];
  const validations = new Map(groups.map(({ attempt, ...validation }) => [attempt, validation]));
  return search.map(({ attempt, trials }, i) => {
    const validation = validations.get(i);
    return { ...attempt, trials, validation: validation?.folds.length === trials.length ? validation : null };
  });
}
