import { suspectCopies } from '../../evaluation/copy-check.js';
import { checkLeaks } from '../../evaluation/leak-checks.js';
import { plainFeatures } from '../../features/block.js';
import { planDataset } from '../../features/dataset.js';
import { binCounts, binMatrix, encodeFeatures } from '../../features/encode.js';
import { encodeLabel } from '../../features/label.js';
import { problemOf } from '../../model/model-file.js';
import { cached, load, loadOrMake, saveFirst } from '../../runtime/artifacts.js';
import { singleTask, type RunContext } from '../../runtime/tasks.js';
import { markPresent } from '../../sampling/split.js';
import { columnNamed } from '../../table/columns.js';
import { rowsMarked, takeRows } from '../../table/select-rows.js';
import { planModel } from '../../tuning/model-plan.js';
import { mergedOf, modelPlansOf, type Merged, type MergedModel } from '../artifacts/datasets.js';
import { sourceOf, type Source } from '../artifacts/input.js';
import { partitionsOf, type CleanTask } from '../artifacts/partitions.js';
import { overviewOf } from './overview.js';
import { mergeSummaries, saveRejected, type MergedSummary } from './summaries.js';

function mergeModel(source: Source, index: number, summary: MergedSummary, rowsKey: string): MergedModel {
  const [columns, target] = [source.models[index], summary.labels[index]];
  const { sample: anyLabel } = summary.stats;
  const sample = takeRows(anyLabel, rowsMarked(markPresent(columnNamed(anyLabel, columns.target))));
  const stats = { ...summary.stats, sample };
  const { dataset, warnings } = planDataset({
    recipe: source.recipe,
    index,
    columns,
    stats,
    target,
    rowsKey,
  });

  const { label, folds } = dataset;
  const features = plainFeatures(dataset);
  const values = encodeFeatures(features, sample);
  const bins = binMatrix(features, values);
  const leaks = checkLeaks({
    target: label.column,
    // A target may be a sum of features whatever their directions.
    problem: problemOf({
      ...dataset,
      features: features.map((feature) => ({ ...feature, monotone: undefined })),
    }),
    label: encodeLabel(label, sample),
    values,
    bins,
  });
  const isStratified = folds.by === 'row' && folds.strata.length > 1;
  return {
    dataset,
    distributions: binCounts(features, bins),
    partitions: target.byPartition.map(({ train, test }) => ({
      train: isStratified ? label.classes.map((value) => train.counts?.get(value) ?? 0) : [train.present],
      test: test.present,
    })),
    copied: suspectCopies(columns, stats),
    warnings: [...warnings, ...leaks],
  };
}

function merge(run: RunContext, source: Source, partitions: CleanTask[]): Promise<Merged> {
  const { recipe, files, table, testTable, query, models } = source;
  // A wider grid changes nothing here, but the learners help to infer the task.
  const specs = recipe.models.map((spec) => ({
    ...spec,
    candidates: spec.candidates?.map(({ learner }) => learner),
  }));
  const artifact = cached<Merged>(
    'merged',
    partitions.map(({ summary }) => summary),
    specs,
    models,
    recipe.validation,
    recipe.duplicates,
  );
  return loadOrMake(run, artifact, async () => {
    const summary = await mergeSummaries(run, partitions);
    const { test, window } = partitions[0].roles;
    const schemas = [table, testTable].map((part) => part && [part.columns, part.read]);
    const rowsKey = cached(
      'rows',
      files,
      schemas,
      { ...query, columns: null },
      recipe.seed,
      recipe.sample,
      recipe.split,
      test,
      window,
    );
    return {
      counts: summary.counts,
      rejected: summary.rejected,
      overview: overviewOf(summary.stats, summary.counts.train),
      models: models.map((_, index) => mergeModel(source, index, summary, rowsKey)),
    };
  });
}

/** Settles each model's labels, vocabularies, bin edges and folds, and how it is searched for. */
export const mergeStatistics = singleTask('merge', 'Merge the statistics', async (run) => {
  const [source, partitions] = await Promise.all([load(run, sourceOf(run)), load(run, partitionsOf(run))]);
  const merged = await saveFirst(run, mergedOf(run), await merge(run, source, partitions));
  await saveRejected(run, merged.rejected);
  const plans = merged.models.map(({ dataset }, index) =>
    planModel(
      { recipe: source.recipe, index, dataset, intercept: source.models[index].intercept },
      run.settings,
    ),
  );
  await saveFirst(run, modelPlansOf(run), plans);
  return {};
});
