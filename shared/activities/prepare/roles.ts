import type { Warning } from '../../errors.js';
import { cutPoints } from '../../metrics/distribution.js';
import { recipeFault } from '../../recipe/fault.js';
import type { Recipe } from '../../recipe/schema.js';
import { splitValidation } from '../../recipe/validation.js';
import { copyColumns } from '../../sampling/copies.js';
import type { Period, RoleRule, TestRule } from '../../sampling/split.js';
import { latestTime, type LatestTime } from '../../sampling/stray-times.js';
import { columnNamed, numbersOf } from '../../table/columns.js';
import { isTime, spellValue } from '../../table/frame.js';
import { statsOf, type TrainingStats } from '../../table/training-stats.js';
import { DAY_MILLISECONDS } from '../../units.js';
import type { Source } from '../artifacts/input.js';

/** What a survey settles. */
export interface Surveyed {
  rule: RoleRule;
  warnings: Warning[];
}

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

const keepsCopiesTogether = ({ recipe }: Source, test: TestRule): boolean =>
  recipe.duplicates === 'together' && test.by === 'row' && test.share > 0;

/** Null when it takes a survey to find the window, the test period, or the columns in which copies agree. */
export function ruleWithoutTimes(source: Source): RoleRule | null {
  const test = testRuleOf(source);
  if (!test || source.recipe.window || keepsCopiesTogether(source, test)) return null;
  return { targets: targetsOf(source), test };
}

/** The sample of a large table may lack its latest time, so that is added. */
function latestIn(stats: TrainingStats, column: string, span?: number): LatestTime {
  const [times, { max }] = [numbersOf(columnNamed(stats.sample, column)), statsOf(stats, column)];
  // Plain numbers may have any unit, so no gap in them is known to be long.
  if (!isTime(statsOf(stats, column))) return { latest: max, strays: new Float64Array() };
  return latestTime(times.includes(max) ? times : Float64Array.from([...times, max]), span);
}

/** A time column may also hold plain numbers, such as years. */
function spellTime(stats: TrainingStats, column: string, time: number): string {
  return isTime(statsOf(stats, column)) ? spellValue('date', time) : String(time);
}

function strayWarning(stats: TrainingStats, column: string, found: LatestTime, effect: string): Warning[] {
  const { latest, strays } = found;
  if (strays.length === 0) return [];
  const { present, missing } = statsOf(stats, column);
  const rows = stats.sample.rows < present + missing ? 'some rows' : `${strays.length} row(s)`;
  const dates = new Set([strays[0], strays[strays.length - 1]].map((time) => spellTime(stats, column, time)));
  const message = `"${column}" is ${[...dates].join(' to ')} on ${rows}, long after the others end on ${spellTime(stats, column, latest)}. ${effect} Correct such dates, or drop them with "where".`;
  return [{ code: 'stray-dates', message }];
}

function windowOf(
  stats: TrainingStats,
  { column, days }: NonNullable<Recipe['window']>,
): { window: Period; warnings: Warning[] } {
  if (statsOf(stats, column).present === 0) {
    throw recipeFault(
      ['window', 'column'],
      `"${column}" is empty on every row that has a target. Name a column that holds their dates.`,
    );
  }
  const found = latestIn(stats, column, days * DAY_MILLISECONDS);
  const { latest, absurdFrom: before } = found;
  const fate = before === undefined ? '' : ', and rows that are years later are left out';
  return {
    window: { column, after: latest - days * DAY_MILLISECONDS, before },
    warnings: strayWarning(stats, column, found, `The window is counted back from there${fate}.`),
  };
}

function splitByTime(
  { split, finalFit }: Recipe,
  stats: TrainingStats,
  column: string,
  window?: Period,
): { test: TestRule; warnings: Warning[] } {
  const found = latestIn(stats, column);
  const { latest, absurdFrom = Infinity } = found;
  const ages = window && numbersOf(columnNamed(stats.sample, window.column));
  const times = numbersOf(columnNamed(stats.sample, column)).filter(
    (time, row) =>
      !(time >= absurdFrom) &&
      (!ages || (ages[row] > window.after && ages[row] < (window.before ?? Infinity))),
  );
  const [after = Infinity] = cutPoints(times, [1 - (split?.test ?? DEFAULT_TEST_SHARE)]);
  const warnings =
    column === window?.column ? [] : strayWarning(stats, column, found, 'They are among the test rows.');
  if (finalFit === undefined && after < latest) {
    const [from, to] = [after, latest].map((time) => spellTime(stats, column, time));
    warnings.push({
      code: 'newest-rows-unlearned',
      message: `The model never learned the newest rows, with "${column}" after ${from} and up to ${to}: they are the test rows. Set "finalFit: all" to fit it again with them, or "finalFit: train" to keep it so.`,
    });
  }
  return { test: { by: 'time', column, after }, warnings };
}

function splitByCopies(
  source: Source,
  stats: TrainingStats,
  share: number,
): { test: TestRule; warnings: Warning[] } {
  const columns = copyColumns(source.models, stats);
  if (columns) return { test: { by: 'copies', share, columns, seed: source.recipe.seed }, warnings: [] };
  const message =
    'The table has too few distinct rows for "duplicates: together", so its rows were split one by one. Remove that key.';
  return { test: { by: 'row', share }, warnings: [{ code: 'too-few-distinct-rows', message }] };
}

/** @param stats Of the survey. */
export function ruleFromSurvey(source: Source, stats: TrainingStats): Surveyed {
  const { recipe } = source;
  const { window, warnings = [] } = recipe.window ? windowOf(stats, recipe.window) : {};
  const [test, follows] = [testRuleOf(source), splitValidation(recipe)];
  let split = { test: test ?? { by: 'row', share: 0 }, warnings: [] as Warning[] };
  if (!test && follows) split = splitByTime(recipe, stats, follows.column, window);
  else if (test?.by === 'row' && keepsCopiesTogether(source, test))
    split = splitByCopies(source, stats, test.share);
  return {
    rule: { targets: targetsOf(source), window, test: split.test },
    warnings: [...warnings, ...split.warnings],
  };
}
