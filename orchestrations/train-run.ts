import type { OrchestrationContext } from 'durable-functions';
import type { RunStatus } from '../shared/runs/types.js';
import { callStep, failureOf, type Flow } from './call.js';
import { fanOut } from './fan-out.js';

/**
 * In each stage a planner lists the work that is not cached, and one activity does each task. A planner that needs
 * those results to plan more, as a search does, is called again.
 */
const STAGES = [
  { planner: 'planRun', task: 'scanPartition' },
  { planner: 'planCleaning', task: 'cleanPartition' },
  { planner: 'mergeStatistics', task: 'featurizeBlock' },
  { planner: 'planTrials', task: 'runTrial' },
  { planner: 'planRefit', task: 'refitModel' },
  { planner: 'planEvaluation', task: 'evaluateModel' },
  { planner: 'planCharts', task: 'queryChart' },
] as const;

/** From files to published models. However it ends, it leaves a result that says so. */
export function* trainRun(context: OrchestrationContext): Flow<{ status: RunStatus }> {
  const { runId } = context.df.getInput<{ runId: string }>();
  try {
    let batch = 0;
    for (const { planner, task } of STAGES) {
      for (let more = true; more; batch++) {
        const planned = yield* callStep(context, planner, { runId, batch });
        yield* fanOut(context, task, { runId, batch }, planned.count);
        more = planned.more;
      }
    }
    return yield* callStep(context, 'completeRun', { runId });
  } catch (error) {
    return yield* callStep(context, 'endRun', { runId, failure: failureOf(error) });
  }
}
