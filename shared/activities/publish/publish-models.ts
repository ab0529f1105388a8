import type { Warning } from '../../errors.js';
import { baselineShortfall, checkScores } from '../../evaluation/score-checks.js';
import { sourcesOf } from '../../features/derivation.js';
import type { Metrics } from '../../metrics/types.js';
import type { ModelFile } from '../../model/model-file.js';
import { setUpMonitor } from '../../monitor/setup.js';
import { decidePromotion } from '../../registry/challenge.js';
import type { Objection } from '../../registry/promotion.js';
import { publishModel } from '../../registry/publish.js';
import { load, saveFirst } from '../../runtime/artifacts.js';
import { singleTask, type RunContext } from '../../runtime/tasks.js';
import { copiesOf, mayHaveCopies } from '../artifacts/copies.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { refitPlansOf } from '../artifacts/fits.js';
import { sourceOf } from '../artifacts/input.js';
import { publishedOf, type Published } from '../artifacts/published.js';
import { asPublished, prepareVersion } from './version.js';

function baselineObjection(model: ModelFile, baseline: Metrics): Objection | undefined {
  const shortfall = baselineShortfall(model, baseline);
  if (!shortfall) return undefined;
  return {
    gate: 'worse-than-baseline',
    finding: `on its test rows the new model does not beat always giving the same answer (${shortfall.scores})`,
    advice: shortfall.advice,
  };
}

async function offeredColumns(run: RunContext, index: number): Promise<string[]> {
  const { models, derived } = await load(run, sourceOf(run));
  const columns = models[index].terms.flat();
  return [...columns, ...sourcesOf(derived, columns).inputs.map(({ name }) => name)];
}

/** Stores one model of the run as a version, and decides whether it becomes the champion. */
async function publishOne(run: RunContext, index: number): Promise<Published> {
  const { store, runId } = run;
  const { dataset } = (await load(run, modelPlansOf(run)))[index];
  const evaluation = await load(run, (await load(run, refitPlansOf(run)))[index].evaluation);
  const { tested, model, contentKey, warnings: notes } = await prepareVersion(run, index);
  const { name, lineage } = model;
  const objection = baselineObjection(tested, evaluation.baseline);
  const { version, path } = await publishModel(store, model, { contentKey, objection });
  await setUpMonitor(store, { name, version, recipe: lineage.recipe }, evaluation.answers);

  const { promote, promoteMargin } = lineage.recipe;
  const decision = await decidePromotion(
    store,
    { name, version, runId, promote, promoteMargin },
    async (champion) => {
      const { holdContest } = await import('./contest.js');
      const offered = await offeredColumns(run, index);
      const entrant = { challenger: tested, dataset, offered, hasFinalFit: model !== tested };
      const { objections = [], ...contest } = await holdContest(run, entrant, champion);
      return { ...contest, objections: objection ? [...objections, objection] : objections };
    },
  );
  const { promoted, held, despite, reason, comparison, drift } = decision;
  const copies = (await mayHaveCopies(run, index)) ? await load(run, await copiesOf(run, index)) : [];
  const warnings: Warning[] = [
    ...copies,
    ...checkScores(tested, evaluation.baseline),
    ...notes,
    ...(decision.warnings ?? []),
  ];
  return {
    version,
    path: store.locate(path),
    promotion: { promoted, held, despite, reason, comparison },
    drift,
    warnings,
    asPublished: asPublished(model),
  };
}

/** Publishes every model, now that all are fitted and tested. */
export const publishModels = singleTask('publish', 'Publish the models', async (context) => {
  // Once the first model is published, a cancellation would leave the run half done.
  const run = { ...context, checkCancelled: () => undefined };
  const published = [];
  for (const index of (await load(run, modelPlansOf(run))).keys())
    published.push(await publishOne(run, index));
  await saveFirst(run, publishedOf(run), published);
  return {};
});
