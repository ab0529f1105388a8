import { UserError } from '../../shared/errors.js';
import type { ColumnSpec } from '../../shared/table/frame.js';
import { sqlName } from '../../shared/quoting.js';
import type { Candidate, Recipe } from '../../shared/recipe/schema.js';

export const RECIPE_NAME = 'taxi-tips';

export type TaxiRecipe = Pick<Required<Recipe>, 'name' | 'derive' | 'where' | 'models'>;

const TIPPED_CANDIDATES: Candidate[] = [
  { learner: 'logistic', grid: { regParam: [0.01, 0.1], elasticNetParam: [0.25, 0.75] } },
  { learner: 'random-forest', params: { numTrees: 25 }, grid: { maxDepth: [5, 8] } },
  { learner: 'gbt', params: { maxIter: 10, maxDepth: 3 } },
];

const AMOUNT_CANDIDATES: Candidate[] = [
  { learner: 'linear', grid: { regParam: [0.01, 0.1], elasticNetParam: [0.25, 0.75] } },
  { learner: 'random-forest', grid: { maxDepth: [5, 10], numTrees: [25, 50] } },
  { learner: 'newton-boost', params: { maxIter: 100 } },
];

/** The taxi commission has spelt its columns in many ways: pickup_datetime, tpepPickupDateTime, RatecodeID. */
const plainName = (name: string): string => name.toLowerCase().replace(/^tpep|[^a-z]|id$/g, '');

/** Finds the columns of a table of trips by their names in the 27-column layout, and derives those that it lacks. */
class TripColumns {
  readonly derive: Record<string, string> = {};

  constructor(private readonly columns: ColumnSpec[]) {}

  find(name: string): ColumnSpec | undefined {
    return this.columns.find((column) => plainName(column.name) === plainName(name));
  }

  require(name: string): ColumnSpec {
    const column = this.find(name);
    if (column) return column;
    throw new UserError(
      'not-taxi-trips',
      `The demo needs New York taxi trips, and this data has no column like "${name}". For any other table, run: npx fanfold train PATH --target COLUMN`,
    );
  }

  sql(name: string): string {
    return sqlName(name in this.derive ? name : this.require(name).name);
  }

  findOrDerive(name: string, expression: () => string): string {
    const column = this.find(name);
    if (!column) this.derive[name] = expression();
    return column?.name ?? name;
  }
}

function trafficTimeBins(hour: string): string {
  const bins = Object.entries({ AMRush: [7, 10], Afternoon: [11, 15], PMRush: [16, 19] });
  const cases = bins.map(([bin, [from, to]]) => `WHEN ${hour} BETWEEN ${from} AND ${to} THEN '${bin}'`);
  return `CASE ${cases.join(' ')} ELSE 'Night' END`;
}

/** The filter of the HDInsight walkthroughs. */
function plausibleTrips(trips: TripColumns): string {
  const names = ['passenger_count', 'tip_amount', 'fare_amount', 'trip_distance', 'trip_time_in_secs'];
  const [passengers, tip, fare, distance, seconds] = names.map((name) => trips.sql(name));
  // Since 2015, card and cash are written 1 and 2.
  const cardOrCash = trips.require('payment_type').type === 'text' ? "'CRD', 'CSH', '1', '2'" : '1, 2';
  return [
    `${passengers} BETWEEN 1 AND 7`,
    `${trips.sql('payment_type')} IN (${cardOrCash})`,
    `${tip} >= 0 AND ${tip} < 30`,
    `${fare} >= 1 AND ${fare} < 150`,
    `${distance} > 0 AND ${distance} < 100`,
    `${seconds} > 30 AND ${seconds} < 7200`,
  ].join(' AND ');
}

/** A sweep for both targets of the taxi walkthroughs, in the column names of the given table. */
export function taxiRecipe(columns: ColumnSpec[]): TaxiRecipe {
  const trips = new TripColumns(columns);
  const tipAmount = trips.require('tip_amount').name;
  const pickup = (): string => trips.sql('pickup_datetime');
  const derived = [
    trips.findOrDerive('pickup_hour', () => `hour(${pickup()})`),
    trips.findOrDerive('TrafficTimeBins', () => trafficTimeBins(trips.sql('pickup_hour'))),
    trips.findOrDerive(
      'trip_time_in_secs',
      () => `date_diff('second', ${pickup()}, ${trips.sql('dropoff_datetime')})`,
    ),
    ...(trips.find('pickup_datetime') ? [trips.findOrDerive('weekday', () => `dayofweek(${pickup()})`)] : []),
  ];
  const tipped = trips.findOrDerive('tipped', () => `CAST(${sqlName(tipAmount)} > 0 AS INTEGER)`);
  const numeric = ['passenger_count', 'trip_distance', 'fare_amount'].map((name) => trips.require(name).name);
  const categorical = ['payment_type', 'vendor_id', 'rate_code'].flatMap(
    (name) => trips.find(name)?.name ?? [],
  );
  const inputs = { features: [...categorical, ...numeric, ...derived], categorical };
  return {
    name: RECIPE_NAME,
    derive: trips.derive,
    where: plausibleTrips(trips),
    models: [
      { name: 'tipped', target: tipped, task: 'binary', ...inputs, candidates: TIPPED_CANDIDATES },
      { name: 'tip-amount', target: tipAmount, task: 'regression', ...inputs, candidates: AMOUNT_CANDIDATES },
    ],
  };
}
