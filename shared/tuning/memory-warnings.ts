import type { Warning } from '../errors.js';
import { listSome } from '../ingest/names.js';
import type { Combination } from '../recipe/combinations.js';
import { effortOf, fitsInMemory, searchTableOf, shareFor, type ModelPlan } from './model-plan.js';
import { portfolio } from './portfolio.js';

/** Names what the automatic search had to shrink or leave out, to stay within a worker's memory. */
export function memoryWarnings(plan: ModelPlan, tried: Combination[]): Warning[] {
  const effort = effortOf(plan);
  if (!effort) return [];
  const table = searchTableOf(plan);
  const wanted = portfolio({ ...table, admits: () => true }, effort);
  const skipped = wanted
    .filter((one) => !fitsInMemory(plan, one))
    .map(({ learner }) => `left out ${learner}`);
  const shrunk = tried
    .filter((one) => shareFor(plan, one) < plan.usedShare)
    .map(({ learner }) => `fitted ${learner} on a sample of the rows`);
  if (skipped.length + shrunk.length === 0) return [];
  const done = listSome([...new Set([...skipped, ...shrunk])]);
  const message = `To stay within a worker's memory, the search ${done}. Workers with more memory would try it all.`;
  return [{ code: 'candidates-shrunk', message }];
}
