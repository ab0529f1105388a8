import { syntheticTripsText } from '../../local/demo/synthetic-trips.js';

export const trips = (rows: number, seed = 1) => syntheticTripsText({ rows, seed, delimiter: ',' });

export const FEATURES = ['trip_distance', 'fare_amount', 'payment_type'];

export const recipeWith = (...candidates: object[]) => ({
  validation: { folds: 2 },
  models: [{ target: 'tip_amount', features: FEATURES, candidates }],
});

export const QUICK_RECIPE = recipeWith({ learner: 'linear' });

/** Minutes of work, so that it is still running whenever a test gets round to stopping it. */
export const ENDLESS_RECIPE = recipeWith({
  learner: 'random-forest',
  params: { numTrees: 500, maxDepth: 12 },
  ranges: { subsamplingRate: { min: 0.5, max: 1 } },
  draws: 200,
});
