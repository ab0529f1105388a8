import { sourcesOf } from '../../features/derivation.js';
import { columnsOf } from '../../features/encode.js';
import type { Metrics } from '../../metrics/types.js';
import type { ModelFile } from '../../model/model-file.js';
import { load } from '../../runtime/artifacts.js';
import { testedPhase, type RunContext } from '../../runtime/tasks.js';
import { softwareVersion } from '../../software.js';
import { fittedFeatures, mergedOf, modelPlansOf } from './datasets.js';
import { answersOf } from './evaluation.js';
import { refitPlansOf } from './fits.js';
import { sourceOf } from './input.js';
import { modelSources } from './joins.js';
import { winnersOf } from './winners.js';

/** Reads a refitted winner together with all that it takes to use it and to know where it came from. */
export async function loadModelFile(run: RunContext, index: number, test: Metrics = {}): Promise<ModelFile> {
  const [{ recipe, files, table, derived }, plans, merged, winners, refits] = await Promise.all([
    load(run, sourceOf(run)),
    load(run, modelPlansOf(run)),
    load(run, mergedOf(run)),
    load(run, winnersOf(run)),
    load(run, refitPlansOf(run)),
  ]);
  const { fitted } = await load(run, refits[index].assembled);
  // A fit with the test rows learns no outputs of its own.
  const { evaluation } = (await load(run, refitPlansOf(testedPhase(run))))[index];
  const { outputs } = await load(run, answersOf(evaluation));
  const { spec, dataset, metric, target, usedShare } = plans[index];
  const { task, label } = dataset;
  const { features, distributions } = await fittedFeatures(run, merged.models[index]);
  const { best, finalists } = winners.models[index];
  return {
    name: spec.name,
    task,
    features,
    label,
    fitted,
    ...(Object.keys(outputs).length > 0 && { outputs }),
    metric,
    ...(target.metricParams && { metricParams: target.metricParams }),
    ...(await modelSources(run, features.flatMap(columnsOf))),
    read: table.read,
    labelSource: sourcesOf(derived, [label.column]),
    learner: best.learner,
    params: best.members ? {} : finalists[0].params,
    metrics: { validation: best.validation, test },
    distributions,
    lineage: {
      runId: run.runId,
      recipe,
      files,
      software: softwareVersion(),
      rows: { train: Math.round(dataset.rows.train * usedShare), test: dataset.rows.test },
      trainedAt: new Date().toISOString(),
    },
  };
}
