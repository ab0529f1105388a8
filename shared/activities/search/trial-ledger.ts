import { fitArtifact, type FitRequest } from '../../fitting/fit.js';
import { load, saveFirst, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';
import { contentKey } from '../../storage/content-key.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import { foldFit, startSearch, type ModelPlan } from '../../tuning/model-plan.js';
import { standingOf, type Attempt, type Standing, type TrialResult } from '../../tuning/standings.js';
import { predictionsOf } from '../artifacts/winners.js';
import { unrepeatable } from './trial.js';

/** One fold of an attempt, and what is stored about it. */
export interface LedgerTrial {
  fit: FitRequest & { fold: number };
  artifact: Artifact<TrialResult>;
  /** Null until it has been run. */
  result: TrialResult | null;
  /** False when the result holds for this run only. */
  repeatable: boolean;
}

export interface LedgerEntry {
  attempt: Attempt;
  trials: LedgerTrial[];
}

const trialFolder = ({ dataset }: ModelPlan): string => `trials/${dataset.key}`;

export function trialsOf(plan: ModelPlan, attempt: Attempt): Pick<LedgerTrial, 'fit' | 'artifact'>[] {
  const { dataset, metric, target, validationShare, keepsPredictions } = plan;
  return Array.from({ length: dataset.folds.count }, (_, fold) => {
    const fit = foldFit(plan, attempt, fold);
    return {
      fit,
      artifact: fitArtifact(
        trialFolder(plan),
        dataset,
        fit,
        metric,
        target,
        validationShare,
        keepsPredictions,
      ),
    };
  });
}

/** Where an attempt's predictions for each fold are, if the plan keeps them. */
export function storedPredictions(
  run: RunContext,
  plan: ModelPlan,
  attempt: Attempt,
  ledger: LedgerEntry[],
): Artifact<Float32Array>[] {
  const ofThisRun = new Set(
    ledger.flatMap(({ trials }) =>
      trials.flatMap(({ artifact, repeatable }) => (repeatable ? [] : [artifact])),
    ),
  );
  return trialsOf(plan, attempt).map(({ artifact }) =>
    predictionsOf(ofThisRun.has(artifact) ? unrepeatable(run, artifact) : artifact),
  );
}

function standingFrom({ attempt, trials }: LedgerEntry): Standing | null {
  const results = trials.map(({ result }) => result);
  return results.every((result) => result !== null) ? standingOf(attempt, results) : null;
}

/** Replays a model's search over the stored results. It ends with the first round that has a trial still to run. */
async function replaySearch(run: RunContext, plan: ModelPlan): Promise<LedgerEntry[]> {
  const listings = await Promise.all(
    [`cache/${trialFolder(plan)}/`, ofRun(run, 'trials/')].map((folder) => run.store.list(folder)),
  );
  const stored = new Set(listings.flat().map(({ path }) => path));
  const lookUp = async (trial: Pick<LedgerTrial, 'fit' | 'artifact'>): Promise<LedgerTrial> => {
    const own = unrepeatable(run, trial.artifact);
    if (stored.has(own)) return { ...trial, result: await load(run, own), repeatable: false };
    const result = stored.has(trial.artifact) ? await load(run, trial.artifact) : null;
    const hasExpired =
      plan.keepsPredictions && result?.status === 'scored' && !stored.has(predictionsOf(trial.artifact));
    return { ...trial, result: hasExpired ? null : result, repeatable: true };
  };

  const ledger: LedgerEntry[] = [];
  const search = startSearch(plan);
  for (let round = search.next(); !round.done;) {
    const entries = await mapInParallel(round.value, async (attempt) => ({
      attempt,
      trials: await Promise.all(trialsOf(plan, attempt).map(lookUp)),
    }));
    ledger.push(...entries);
    const standings = entries.map(standingFrom);
    if (!standings.every((standing) => standing !== null)) break;
    round = search.next(standings);
  }
  return ledger;
}

export async function replaySearches(run: RunContext, plans: ModelPlan[]): Promise<LedgerEntry[][]> {
  const ledgers = [];
  for (const plan of plans) ledgers.push(await replaySearch(run, plan));
  return ledgers;
}

/** Records the trials of one round that this run has to fit itself. All others are reused. */
export async function noteFresh(run: RunContext, results: string[]): Promise<void> {
  await saveFirst<string[]>(run, ofRun(run, `fresh/${contentKey(results)}`), results);
}

export async function readFresh(run: RunContext): Promise<Set<string>> {
  const rounds = await run.store.list(ofRun(run, 'fresh/'));
  return new Set((await Promise.all(rounds.map(({ path }) => load<string[]>(run, path)))).flat());
}
