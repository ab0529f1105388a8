import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { SucceededRun } from '../../shared/runs/types.js';
import { hasReferenceData, referenceData } from '../support/reference-data.js';
import type { App, Files } from './app.js';
import { FEATURES, QUICK_RECIPE, recipeWith, trips } from './tables.js';

const TAXI_RECIPE = {
  where: `passenger_count BETWEEN 1 AND 7 AND payment_type IN ('CSH', 'CRD')
    AND tip_amount >= 0 AND tip_amount < 30 AND fare_amount >= 1 AND fare_amount < 150
    AND trip_distance > 0 AND trip_distance < 100 AND trip_time_in_secs > 30 AND trip_time_in_secs < 7200`,
  derive: {
    traffic: `CASE WHEN pickup_hour BETWEEN 7 AND 10 THEN 'AMRush' WHEN pickup_hour BETWEEN 11 AND 15 THEN 'Afternoon'
      WHEN pickup_hour BETWEEN 16 AND 19 THEN 'PMRush' ELSE 'Night' END`,
  },
  split: { testWhere: '(trip_time_in_secs + CAST(round(trip_distance * 100) AS INTEGER)) % 4 = 0' },
  models: [
    {
      target: 'tip_amount',
      features: [...FEATURES, 'pickup_hour', 'passenger_count', 'trip_time_in_secs', 'traffic'],
      candidates: [{ learner: 'linear', params: { regParam: 0.01, elasticNetParam: 0.25 } }],
    },
  ],
};

/** All of a result that must not depend on how the run was started. */
function findings({ rows, models }: SucceededRun) {
  return {
    rows,
    models: Object.values(models).map(({ best, baseline, leaderboard }) => ({
      best,
      baseline,
      leaderboard: leaderboard.map(({ learner, params, validation }) => ({ learner, params, validation })),
    })),
  };
}

/**
 * Runs one recipe on the same files by upload, by HTTP and by schedule, and expects one result. With `copies` each
 * run reads a copy of its own, so that none can take the result of another from the cache.
 */
async function runThreeWays(app: App, recipe: object, files: Files, { copies }: { copies: boolean }) {
  const names = {
    upload: app.newName('upload'),
    http: app.newName('http'),
    schedule: app.newName('schedule'),
  };
  await app.storeRecipe(names.upload, recipe);
  const uploaded = await app.upload(names.upload, files);
  const data = async () => (copies ? app.upload(app.newName('copy'), files) : uploaded);
  const byUpload = await app.resultOf(names.upload);

  await app.runs.start({ ...recipe, name: names.http, data: await data() });
  await app.storeRecipe(names.schedule, { ...recipe, data: await data(), schedule: '*/2 * * * * *' });
  const [byHttp, bySchedule] = await Promise.all([app.resultOf(names.http), app.resultOf(names.schedule)]);

  if (copies) expect([byHttp.trials.reused, bySchedule.trials.reused]).toEqual([0, 0]);
  expect(findings(byHttp)).toEqual(findings(byUpload));
  expect(findings(bySchedule)).toEqual(findings(byUpload));
  for (const [trigger, name] of Object.entries(names))
    expect(await app.runsOf(name)).toMatchObject([{ trigger }]);
  await app.api.call('DELETE', `recipes/${names.schedule}`);
  return byUpload;
}

export function describeTriggers(app: App) {
  describe.concurrent('the three triggers', () => {
    it('give one run each, with identical results', async () => {
      const recipe = recipeWith(
        { learner: 'linear', grid: { regParam: [0.01, 0.3] } },
        { learner: 'random-forest', params: { numTrees: 5 } },
      );
      const parts = [1, 2, 3, 4].map((seed) => [`part-${seed}.csv`, trips(200, seed)]);
      const run = await runThreeWays(
        app,
        recipe,
        { ...Object.fromEntries(parts), _SUCCESS: '' },
        { copies: true },
      );
      const [model] = Object.values(run.models);
      expect(run.rows.read).toBe(800);
      expect(model.best.test.rmse).toBeLessThan(model.baseline.rmse!);
    });

    it('give a later upload a run of its own, which reuses the earlier file', async () => {
      const name = app.newName('growing');
      await app.storeRecipe(name, QUICK_RECIPE);
      await app.api.call('PUT', `uploads/${name}/january.csv`, { body: trips(200, 11) });
      expect((await app.resultOf(name, 0)).rows.read).toBe(200);
      await app.api.call('PUT', `uploads/${name}/2014/february.csv`, { body: trips(100, 12) });
      expect(await app.resultOf(name, 1)).toMatchObject({
        rows: { read: 300 },
        partitions: { total: 2, reused: 1 },
      });
      expect(await app.runsOf(name)).toHaveLength(2);
    });
  });

  it.skipIf(!hasReferenceData)('takes the 98 parts of real trips by upload, HTTP and schedule', async () => {
    const names = readdirSync(referenceData('taxi-2013'));
    const files = Object.fromEntries(
      names.map((name) => [name, readFileSync(referenceData(`taxi-2013/${name}`))]),
    );
    expect(names.filter((name) => name.startsWith('part-'))).toHaveLength(98);

    const run = await runThreeWays(app, TAXI_RECIPE, files, { copies: false });
    expect(run.rows).toMatchObject({ read: 675_324, kept: 675_303, train: 506_754, test: 168_549 });
    // From scikit-learn's ElasticNet, on the same rows.
    expect(Object.values(run.models)[0].best.test.rmse).toBeCloseTo(1.31769, 4);
  });
}
