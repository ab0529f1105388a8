import { sourcesOf } from '../../features/derivation.js';
import { columnsOf } from '../../features/encode.js';
import type { FittedModel } from '../../learners/fitted.js';
import type { Metrics } from '../../metrics/types.js';
import type { ModelFile } from '../../model/model-file.js';
import { softwareVersion } from '../../software.js';
import { winnersOf } from '../search/aggregate.js';
import { load } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { mergedOf } from '../prepare/merge.js';
import { modelPlansOf } from '../search/model-plan.js';
import { sourceOf } from '../prepare/source.js';

/** Puts a fitted winner together with all that it takes to use it and to know where it came from. */
export async function assembleModel(
  run: RunContext,
  index: number,
  fitted: FittedModel,
  test: Metrics,
): Promise<ModelFile> {
  const [{ recipe, files, table, derived }, plans, merged, winners] = await Promise.all([
    load(run, sourceOf(run)),
    load(run, modelPlansOf(run)),
    load(run, mergedOf(run)),
    load(run, winnersOf(run)),
  ]);
  const { spec, dataset, metric, usedShare } = plans[index];
  const { task, features, label } = dataset;
  const { best, finalists } = winners.models[index];
  return {
    ...{ name: spec.name, task, features, label, fitted, metric },
    ...sourcesOf(derived, features.flatMap(columnsOf)),
    read: table.read,
    labelSource: sourcesOf(derived, [label.column]),
    learner: best.learner,
    params: best.members ? {} : finalists[0].params,
    metrics: { validation: best.validation, test },
    distributions: merged.models[index].distributions,
    lineage: {
      ...{ runId: run.runId, recipe, files, software: softwareVersion() },
      rows: { train: Math.round(dataset.rows.train * usedShare), test: dataset.rows.test },
      trainedAt: new Date().toISOString(),
    },
  };
}
