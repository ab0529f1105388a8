import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { syntheticTripsText, type TripOptions } from '../../local/demo/synthetic-trips.js';
import type { SucceededRun } from '../../shared/runs/types.js';
import { tempFolder } from '../support/temp-folder.js';
import { exampleText, runExample } from './run-example.js';

function tripsFile(name: string, text: string) {
  const file = path.join(tempFolder(), name);
  writeFileSync(file, text);
  return file;
}

const synthetic = (name: string, options: TripOptions) => tripsFile(name, syntheticTripsText(options));

/** @param jobs For each job, its learner and the size of its grid. */
function expectJobs(
  { models, trials }: SucceededRun,
  jobs: Record<string, [learner: string, combinations: number]>,
) {
  expect(Object.keys(models)).toEqual(Object.keys(jobs));
  expect(trials.failed).toBe(0);
  for (const [name, [learner, combinations]] of Object.entries(jobs)) {
    const { best, leaderboard, task } = models[name];
    const succeeded = leaderboard.filter(
      (entry) => entry.learner === learner && entry.status === 'succeeded',
    );
    expect([best.learner, succeeded.length], name).toEqual([learner, combinations]);
    if (task === 'binary') expect(best.test.auc, name).toBeGreaterThan(0.95);
    else expect(best.test.r2, name).toBeGreaterThan(0.5);
  }
}

describe('on synthetic trips', () => {
  const trips = synthetic('trips.tsv', { rows: 8000 });
  const termsOf = (run: SucceededRun, name: string) =>
    Object.keys(run.models[name].best.coefficients![0].terms);

  it('walkthrough A runs its nine jobs', async () => {
    const run = await runExample(exampleText('walkthrough-a'), trips);
    expectJobs(run, {
      a1: ['logistic', 16],
      a2: ['logistic', 16],
      a3: ['random-forest', 1],
      a4: ['gbt', 1],
      a5: ['linear-sgd', 1],
      a6: ['random-forest', 1],
      a7: ['gbt', 1],
      a8: ['linear', 16],
      a9: ['random-forest', 4],
    });
    expect(termsOf(run, 'a8')).toEqual(
      expect.arrayContaining(['payment_type=CRD', 'payment_type=CSH', 'rate_code=1']),
    );
    expect(run.warnings.filter(({ code }) => code.includes('chart'))).toEqual([]);
  });

  it('walkthrough B runs its eight jobs', async () => {
    const run = await runExample(exampleText('walkthrough-b'), trips);
    expectJobs(run, {
      b1: ['logistic', 1],
      b2: ['random-forest', 1],
      b3: ['gbt', 1],
      b4: ['linear', 1],
      b5: ['gbt', 1],
      b6: ['linear', 18],
      b7: ['random-forest', 8],
      b8: ['random-forest', 6],
    });
    expect(termsOf(run, 'b4').filter((term) => term.startsWith('payment_type'))).toEqual([
      'payment_type=CRD',
    ]);
    const { iterations, objectiveHistory, residuals } = run.models.b4.best;
    expect(objectiveHistory).toHaveLength(iterations! + 1);
    expect(residuals!.q1).toBeLessThan(residuals!.q3);
    expect(run.models.b6.best.validation.folds).toHaveLength(1);
  });

  it('walkthrough C runs its job, also with the week and the sample switched on', async () => {
    const text = syntheticTripsText({ rows: 8000, layout: 'open-datasets' });
    const [header, ...lines] = text.trimEnd().split('\n');
    const file = tripsFile(
      'yellow.csv',
      [`${header},puYear,puMonth`, ...lines.map((line) => `${line},2018,5`)].join('\n'),
    );
    const whole = await runExample(exampleText('walkthrough-c'), file);
    expectJobs(whole, { c1: ['logistic', 1] });

    const published = exampleText('walkthrough-c')
      .replace('# sample: { fraction: 0.001', 'sample: { fraction: 0.5')
      .replaceAll('# AND', '  AND');
    const week = await runExample(published, file);
    expectJobs(week, { c1: ['logistic', 1] });
    expect(week.rows.repeated).toBeGreaterThan(0);
    expect(week.rows.kept / whole.rows.kept).toBeCloseTo((0.5 * 7) / 31, 1);
  });

  it("the recipe for TLC's files beats the baseline", async () => {
    const names = {
      tpepPickupDateTime: 'tpep_pickup_datetime',
      tpepDropoffDateTime: 'tpep_dropoff_datetime',
      ...Object.fromEntries(
        ['passengerCount', 'tripDistance', 'paymentType', 'fareAmount', 'tipAmount', 'tollsAmount'].map(
          (name) => [name, name.replace(/[A-Z]/, (capital) => `_${capital.toLowerCase()}`)],
        ),
      ),
    };
    const text = syntheticTripsText({ rows: 1000, layout: 'open-datasets' });
    const renamed = Object.entries(names).reduce((all, [from, to]) => all.replace(from, to), text);
    // One learner stands in for the automatic search, which has tests of its own.
    const recipe = `${exampleText('tlc-yellow')}    candidates: [{ learner: gbt }]\n`;
    const { model } = await runExample(recipe, tripsFile('yellow.csv', renamed));
    expect(model.best.test.rmse).toBeLessThan(0.8 * model.baseline.rmse!);
  });
});
