import type { Dataset } from '../../features/dataset.js';
import { fitArtifact, type FitRequest } from '../../fitting/fit.js';
import type { FittedModel, SingleModel } from '../../learners/fitted.js';
import type { FitResult } from '../../learners/types.js';
import type { ModelResult } from '../../runs/types.js';
import type { Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';
import type { Evaluation } from './evaluation.js';

export type { Evaluation };

export interface RefitTask {
  model: number;
  fit: FitRequest;
  output: Artifact<FitResult<SingleModel>>;
  deadline: number;
}

/** How one model's winner is fitted on all training rows, and where its test scores go. */
export interface RefitPlan {
  members: { weight: number; parts: RefitTask[] }[];
  baseline: RefitTask;
  assembled: Artifact<Assembled>;
  evaluation: Artifact<Evaluation>;
}

export const refitPlansOf = (run: RunContext): Artifact<RefitPlan[]> => ofRun(run, 'refits');

/** A winner's fits, joined into one model. */
export interface Assembled {
  fitted: FittedModel;
  /** Always gives the training mean or the class shares. */
  baseline: FittedModel;
  /** True when the time budget stopped the refit. */
  cutShort: boolean;
  effort: Pick<ModelResult['best'], 'iterations' | 'objectiveHistory'>;
}

/** @param scope The run's id, if a deadline may cut the fit short: a later run must not take that for the whole. */
export const fitOf = (dataset: Dataset, fit: FitRequest, scope: string | null = null): RefitTask['output'] =>
  fitArtifact('fits', dataset, fit, scope);
