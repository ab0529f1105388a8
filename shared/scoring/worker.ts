// The entry of the threads that `scoreTable` starts.
import { workerData } from 'piscina';
import { UserError } from '../errors.js';
import type { ReadContext } from '../ingest/types.js';
import type { ModelFile } from '../model/model-file.js';
import { openStore } from '../storage/open.js';
import type { StoreSpec } from '../storage/store.js';
import type { ScoringPlan } from './plan.js';
import { scorePartition, type ScoredPartition } from './score-partition.js';

export interface ScoringJob extends Omit<ReadContext, 'store' | 'cache'> {
  model: ModelFile;
  plan: ScoringPlan;
  store: StoreSpec;
  cache?: StoreSpec;
}

const { model, plan, store, cache, ...rest } = workerData as ScoringJob;
const context: ReadContext = {
  ...rest,
  store: await openStore(store),
  cache: cache && (await openStore(cache)),
};

export default async function score(index: number): Promise<ScoredPartition> {
  try {
    return await scorePartition(model, plan, index, context);
  } catch (error) {
    throw error instanceof UserError ? new Error(error.message, { cause: error.code }) : error;
  }
}
