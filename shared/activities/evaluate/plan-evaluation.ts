import { load, stillToMake } from '../../runtime/artifacts.js';
import { planner, taskRunner, type RunContext } from '../../runtime/tasks.js';
import { copiesOf, mayHaveCopies } from '../artifacts/copies.js';
import { fingerprintsOf, modelPlansOf } from '../artifacts/datasets.js';
import { answersOf } from '../artifacts/evaluation.js';
import { refitPlansOf } from '../artifacts/fits.js';
import { fingerprintRows } from './fingerprint-rows.js';
import { scoreCopies } from './score-copies.js';
import { testModel } from './test-model.js';

/** Publishing needs both, and each reads every partition, so they run side by side. */
interface TestTask {
  model: number;
  work: 'score' | 'fingerprint';
  outputs: string[];
}

async function tasksOf(run: RunContext, model: number): Promise<TestTask[]> {
  const { dataset } = (await load(run, modelPlansOf(run)))[model];
  const fingerprint: TestTask = { model, work: 'fingerprint', outputs: [fingerprintsOf(dataset)] };
  if (run.phase === 'final') return [fingerprint];
  const { evaluation } = (await load(run, refitPlansOf(run)))[model];
  const copies = (await mayHaveCopies(run, model)) ? [await copiesOf(run, model)] : [];
  return [{ model, work: 'score', outputs: [evaluation, answersOf(evaluation), ...copies] }, fingerprint];
}

/**
 * Lists the winners that are not scored on the test rows yet, and the datasets whose rows are not fingerprinted. A task
 * that saved a checkpoint is listed again.
 */
export const planEvaluation = planner<TestTask>('publish', 'Plan the test', async (run) => {
  const plans = await load(run, modelPlansOf(run));
  const wanted = (await Promise.all(plans.map((_, model) => tasksOf(run, model)))).flat();
  const distinct = [...new Map(wanted.map((task) => [task.outputs.join(), task])).values()];
  const tasks = await stillToMake(run, distinct, ({ outputs }) => outputs);
  return { stage: 'publish', tasks, reused: distinct.length - tasks.length };
});

async function score(
  run: RunContext,
  { model, outputs: [evaluation, answers, copies] }: TestTask,
): Promise<boolean> {
  const untested = await stillToMake(run, [evaluation, answers], (output) => [output]);
  if (untested.length > 0 && !(await testModel(run, model))) return false;
  return copies === undefined || scoreCopies(run, model);
}

export const evaluateModel = taskRunner<TestTask>(async (task, run) => {
  const { spec, dataset } = (await load(run, modelPlansOf(run)))[task.model];
  const isScore = task.work === 'score';
  const isDone = await (isScore ? score(run, task) : fingerprintRows(run, dataset, task.outputs[0]));
  return {
    label: `${spec.name}: ${isScore ? 'score the test rows' : 'fingerprint the rows'}`,
    unfinished: !isDone,
  };
});
