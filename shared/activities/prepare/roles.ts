import { cutPoints } from '../../metrics/distribution.js';
import { recipeFault } from '../../recipe/fault.js';
import type { Recipe } from '../../recipe/schema.js';
import { splitValidation } from '../../recipe/validation.js';
import type { RoleRule, TestRule } from '../../sampling/split.js';
import { columnNamed, numbersOf } from '../../table/columns.js';
import { statsOf, type TrainingStats } from '../../table/training-stats.js';
import { DAY_MILLISECONDS } from '../../units.js';
import type { Source } from '../artifacts/input.js';

const DEFAULT_TEST_SHARE = 0.25;

const targetsOf = ({ models }: Source): string[] => [...new Set(models.map(({ target }) => target))].sort();

/** For the survey: a first pass in which every row counts as training. */
export const surveyRule = (source: Source): RoleRule => ({
  targets: targetsOf(source),
  test: { by: 'row', share: 0 },
});

/** The test split, unless it goes by time. */
function testRuleOf({ recipe }: Source): TestRule | null {
  const { split, seed } = recipe;
  if (split?.testWhere !== undefined) return { by: 'flag' };
  const share = split?.testData === undefined ? (split?.test ?? DEFAULT_TEST_SHARE) : 0;
  const follows = splitValidation(recipe);
  if (!follows || share === 0) return { by: 'row', share };
  return follows.by === 'group' ? { by: 'group', share, column: follows.column, seed } : null;
}

function windowOf(stats: TrainingStats, { column, days }: NonNullable<Recipe['window']>): RoleRule['window'] {
  const { present, max } = statsOf(stats, column);
  if (present > 0) return { column, after: max - days * DAY_MILLISECONDS };
  throw recipeFault(
    ['window', 'column'],
    `"${column}" is empty on every row that has a target. Name a column that holds their dates.`,
  );
}

/** Null when the window or the test period starts at a time that only a survey can find. */
export function ruleWithoutTimes(source: Source): RoleRule | null {
  const test = testRuleOf(source);
  return test && !source.recipe.window ? { targets: targetsOf(source), test } : null;
}

/** @param stats Of the survey. */
export function ruleWithTimes(source: Source, stats: TrainingStats): RoleRule {
  const { window: days, split } = source.recipe;
  const [targets, follows] = [targetsOf(source), splitValidation(source.recipe)];
  const window = days && windowOf(stats, days);
  const test = testRuleOf(source);
  if (test || !follows) return { targets, window, test: test ?? { by: 'row', share: 0 } };

  const ages = window && numbersOf(columnNamed(stats.sample, window.column));
  const times = numbersOf(columnNamed(stats.sample, follows.column)).filter(
    (_, row) => !ages || ages[row] > window.after,
  );
  const [after = Infinity] = cutPoints(times, [1 - (split?.test ?? DEFAULT_TEST_SHARE)]);
  return { targets, window, test: { by: 'time', column: follows.column, after } };
}
