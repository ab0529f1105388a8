import { sum } from '../arithmetic.js';
import { UserError, type Warning } from '../errors.js';
import type { ModelSpec } from '../recipe/schema.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';
import type { Aim } from './aims.js';
import { valueCounts } from './levels.js';
import { quoteAll, type ModelColumns } from './model-columns.js';
import { checkFeatureCount } from './shapes.js';
import { isFreeText, isProse } from './text/detect.js';
import { TRANSFORMERS, type Feature } from './transformers/index.js';

/** Below this, even an ordinary column may have no value twice. */
const MIN_ROWS_TO_SPOT_IDENTIFIER = 20;
const IDENTIFIER_NAME = /(^|[\s_.-])(p?id|uuid|guid|key|index|idx|row|order|no|nr|number)$|^unnamed/i;
const CAMEL_CASE_IDENTIFIER = /[a-z](Id|ID)$/;
/** pandas and R save row numbers in a first column without a name; the rest is what tools then call it. */
const ROW_NUMBER_NAME = /^(column1|_c0|\.\.\.1|level_0|__index_level_0__|rownames?|row\.names)$/i;

/** Text that hardly ever repeats, or whole numbers that never do under a name that says so. */
function isIdentifier(name: string, stats: TrainingStats): boolean {
  const { type, whole } = statsOf(stats, name);
  const hasTellingName = [IDENTIFIER_NAME, CAMEL_CASE_IDENTIFIER, ROW_NUMBER_NAME].some((pattern) =>
    pattern.test(name),
  );
  if (type !== 'text' && !(whole && hasTellingName)) return false;
  const seen = valueCounts(stats, name);
  const rows = sum(seen.values());
  return rows >= MIN_ROWS_TO_SPOT_IDENTIFIER && seen.size >= 0.98 * rows;
}

function isConstant(name: string, stats: TrainingStats): boolean {
  const { counts, missing } = statsOf(stats, name);
  return counts !== null && counts.size + Number(missing > 0) <= 1;
}

/**
 * The columns to read as free text. A recipe that lists its candidates says what it wants, so there text is detected
 * only if there is nothing else.
 *
 * @param varying The terms without constants.
 */
function textColumns(
  spec: ModelSpec,
  columns: ModelColumns,
  stats: TrainingStats,
  varying: string[][],
  identifiers: string[],
): string[] {
  const singles = varying.flatMap((term) => (term.length === 1 ? term : []));
  if (columns.text) return singles.filter((name) => columns.text?.includes(name));
  const couldBeText = (name: string): boolean =>
    statsOf(stats, name).type === 'text' || identifiers.includes(name);
  if (spec.candidates && !varying.flat().every(couldBeText)) return [];
  const detected = singles.filter((name) => !columns.categorical.includes(name) && isFreeText(stats, name));
  const isAll = varying.flat().every((name) => detected.includes(name) || identifiers.includes(name));
  return !spec.candidates || isAll ? detected : [];
}

/**
 * Turns a model's columns into features, with their levels and bin edges.
 *
 * @param target The training rows, and what learned features are to estimate on them.
 */
export function chooseFeatures(
  spec: ModelSpec,
  columns: ModelColumns,
  stats: TrainingStats,
  target: { rows: number; aims: Aim[] },
): { features: Feature[]; warnings: Warning[] } {
  const unnamed = [...new Set(columns.terms.flat())].filter((name) => !columns.named.includes(name));
  const constants = unnamed.filter((name) => isConstant(name, stats));
  const varying = columns.terms.filter((term) => !term.some((name) => constants.includes(name)));
  const neverRepeats = (name: string): boolean =>
    !columns.categorical.includes(name) && isIdentifier(name, stats);
  const unrepeated = unnamed.filter(neverRepeats);
  const text = textColumns(spec, columns, stats, varying, unrepeated);
  const only = text.filter(
    (name) => neverRepeats(name) || (!columns.categorical.includes(name) && isProse(stats, name)),
  );
  const identifiers = unrepeated.filter((name) => !text.includes(name));
  const dropped = new Set([...constants, ...identifiers]);

  const terms = varying.filter(
    (term) => !term.some((name) => (term.length === 1 ? identifiers : unrepeated).includes(name)),
  );
  const table = {
    spec,
    columns: { ...columns, terms },
    stats,
    ...target,
    text: { columns: text, only },
    encodings: spec.encodings ?? !spec.candidates,
  };
  const plans = Object.values(TRANSFORMERS).map((transformer) => transformer.plan(table));
  const features = terms.flatMap((_, term) => plans.flatMap(({ byTerm }) => byTerm[term]));
  checkFeatureCount(features.length);
  if (features.length === 0) {
    const cause =
      dropped.size > 0
        ? `${quoteAll([...dropped])} are constant or identify rows`
        : text.length > 0
          ? `no word occurs in two training rows of ${quoteAll(text)}`
          : 'the table has no other column to use';
    throw new UserError(
      'no-features',
      `There is nothing to predict "${columns.target}" from: ${cause}. Add columns, or list them under features or text.`,
    );
  }

  const notes: [string, string[], string][] = [
    ['constant-dropped', constants, `Left out ${quoteAll(constants)}: the same on every training row.`],
    [
      'identifier-dropped',
      identifiers,
      `Left out ${quoteAll(identifiers)}: different on nearly every row, like an identifier. List a column under features to use it, or under text if it is free text.`,
    ],
  ];
  const leftOut = notes
    .filter(([, names]) => names.length > 0)
    .map(([code, , message]) => ({ code, message }));
  return { features, warnings: [...leftOut, ...plans.flatMap(({ warnings }) => warnings)] };
}
