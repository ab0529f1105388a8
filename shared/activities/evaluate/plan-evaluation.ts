import { load, stillToMake } from '../../runtime/artifacts.js';
import { planner, taskRunner } from '../../runtime/tasks.js';
import { fingerprintsOf, modelPlansOf } from '../artifacts/datasets.js';
import { answersOf } from '../artifacts/evaluation.js';
import { refitPlansOf } from '../artifacts/fits.js';
import { fingerprintRows } from './fingerprint-rows.js';
import { testModel } from './test-model.js';

/** Publishing needs both, and each reads every partition, so they run side by side. */
interface TestTask {
  model: number;
  work: 'score' | 'fingerprint';
  output: string;
}

/**
 * Lists the winners that are not scored on the test rows yet, and the datasets whose rows are not fingerprinted. A task
 * that saved a checkpoint is listed again.
 */
export const planEvaluation = planner<TestTask>('publish', 'Plan the test', async (run) => {
  const [plans, refits] = await Promise.all([load(run, modelPlansOf(run)), load(run, refitPlansOf(run))]);
  const wanted: TestTask[] = [
    ...refits.map(({ evaluation }, model) => ({ model, work: 'score' as const, output: evaluation })),
    ...plans.map(({ dataset }, model) => ({
      model,
      work: 'fingerprint' as const,
      output: fingerprintsOf(dataset),
    })),
  ];
  const distinct = [...new Map(wanted.map((task) => [task.output, task])).values()];
  const tasks = await stillToMake(run, distinct, ({ work, output }) =>
    work === 'score' ? [output, answersOf(output)] : [output],
  );
  return { stage: 'publish', tasks, reused: distinct.length - tasks.length };
});

export const evaluateModel = taskRunner<TestTask>(async ({ model, work, output }, run) => {
  const { spec, dataset } = (await load(run, modelPlansOf(run)))[model];
  const isDone = await (work === 'score' ? testModel(run, model) : fingerprintRows(run, dataset, output));
  return {
    label: `${spec.name}: ${work === 'score' ? 'score the test rows' : 'fingerprint the rows'}`,
    unfinished: !isDone,
  };
});
