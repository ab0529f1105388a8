import { sum } from '../arithmetic.js';
import { UserError, type Warning } from '../errors.js';
import type { ModelSpec } from '../recipe/schema.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';
import { valueCounts } from './levels.js';
import { quoteAll, type ModelColumns } from './model-columns.js';
import { checkFeatureCount } from './shapes.js';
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

/** Turns a model's columns into features, with their levels and bin edges. */
export function chooseFeatures(
  spec: ModelSpec,
  columns: ModelColumns,
  stats: TrainingStats,
): { features: Feature[]; warnings: Warning[] } {
  const unnamed = [...new Set(columns.terms.flat())].filter((name) => !columns.named.includes(name));
  const constants = unnamed.filter((name) => isConstant(name, stats));
  const identifiers = unnamed.filter(
    (name) => !columns.categorical.includes(name) && isIdentifier(name, stats),
  );
  const dropped = new Set([...constants, ...identifiers]);

  const terms = columns.terms.filter((names) => !names.some((name) => dropped.has(name)));
  const table = { spec, columns: { ...columns, terms }, stats };
  const plans = Object.values(TRANSFORMERS).map((transformer) => transformer.plan(table));
  const features = terms.flatMap((_, term) => plans.flatMap(({ byTerm }) => byTerm[term]));
  checkFeatureCount(features.length);
  if (features.length === 0) {
    const cause =
      dropped.size > 0
        ? `${quoteAll([...dropped])} are constant or identify rows`
        : 'the table has no other column to use';
    throw new UserError(
      'no-features',
      `There is nothing to predict "${columns.target}" from: ${cause}. Add columns, or list them under features.`,
    );
  }

  const notes: [string, string[], string][] = [
    ['constant-dropped', constants, `Left out ${quoteAll(constants)}: the same on every training row.`],
    [
      'identifier-dropped',
      identifiers,
      `Left out ${quoteAll(identifiers)}: different on nearly every row, like an identifier. List a column under features to use it.`,
    ],
  ];
  const leftOut = notes
    .filter(([, names]) => names.length > 0)
    .map(([code, , message]) => ({ code, message }));
  return { features, warnings: [...leftOut, ...plans.flatMap(({ warnings }) => warnings)] };
}
