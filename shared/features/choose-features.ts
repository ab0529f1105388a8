import { sum } from '../arithmetic.js';
import { isTime } from '../table/frame.js';
import { UserError, type Warning } from '../errors.js';
import { binEdges } from '../learners/trees/bin-edges.js';
import { MAX_BINS } from '../learners/types.js';
import type { ModelSpec } from '../recipe/schema.js';
import { byFrequency, countValues } from '../table/column-stats.js';
import { productOf } from './encode.js';
import { columnNamed } from '../table/columns.js';
import { quoteAll, type ModelColumns } from './model-columns.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';
import type { CategoricalFeature, DatePart, Factor, Feature, NumericFeature } from './types.js';

const MAX_FEATURES = 5000;
const MAX_FEATURES_PER_CATEGORY = 4;
const MIN_ROWS_PER_RARE_LEVEL = 5;
const DATE_PARTS: DatePart[] = ['epoch', 'month', 'day', 'weekday', 'hour'];

/** Below this, even an ordinary column may have no value twice. */
const MIN_ROWS_TO_SPOT_IDENTIFIER = 20;
const IDENTIFIER_NAME = /(^|[\s_.-])(p?id|uuid|guid|key|index|idx|row|order|no|nr|number)$|^unnamed/i;
const CAMEL_CASE_IDENTIFIER = /[a-z](Id|ID)$/;
/** pandas and R save row numbers in a first column without a name; the rest is what tools then call it. */
const ROW_NUMBER_NAME = /^(column1|_c0|\.\.\.1|level_0|__index_level_0__|rownames?|row\.names)$/i;

/** Text that hardly ever repeats, or whole numbers that never do under a name that says so. */
function isIdentifier(name: string, stats: TrainingStats): boolean {
  const { type, whole, counts } = statsOf(stats, name);
  const hasTellingName = [IDENTIFIER_NAME, CAMEL_CASE_IDENTIFIER, ROW_NUMBER_NAME].some((pattern) =>
    pattern.test(name),
  );
  if (type !== 'text' && !(whole && hasTellingName)) return false;
  const seen = counts ?? countValues(columnNamed(stats.sample, name));
  const rows = sum(seen.values());
  return rows >= MIN_ROWS_TO_SPOT_IDENTIFIER && seen.size >= 0.98 * rows;
}

function isConstant(name: string, stats: TrainingStats): boolean {
  const { counts, missing } = statsOf(stats, name);
  return counts !== null && counts.size + Number(missing > 0) <= 1;
}

const spellFactor = ({ column, part, level }: Factor): string =>
  level !== undefined ? `${column}=${level}` : part ? `${column}.${part}` : column;

/** Every value of a plain column, if they are few enough to have been counted. A sample could miss a rare one. */
function countedValues(
  [{ column, part, level }, ...others]: Factor[],
  stats: TrainingStats,
): Float64Array | null {
  const { type, counts } = statsOf(stats, column);
  if (!counts || others.length > 0 || part !== undefined || level !== undefined) return null;
  return Float64Array.from(counts.keys(), (spelled) =>
    Number(type === 'boolean' ? spelled === 'true' : spelled),
  );
}

function numericFeature(factors: Factor[], stats: TrainingStats): NumericFeature {
  const values = countedValues(factors, stats) ?? productOf(factors, stats.sample);
  const edges = binEdges(values);
  const center = edges[edges.length >> 1] ?? values.find(Number.isFinite) ?? 0;
  return { kind: 'numeric', name: factors.map(spellFactor).join(':'), factors, edges, center: center + 0 };
}

class FeatureBuilder {
  /** Categories with more values than they get levels. */
  readonly cutShort = new Set<string>();
  /** Without an intercept, the first category keeps all its levels, as in R. */
  private keepsAllLevels: boolean;

  constructor(
    private readonly spec: ModelSpec,
    private readonly columns: ModelColumns,
    private readonly stats: TrainingStats,
  ) {
    this.keepsAllLevels = !columns.intercept;
  }

  featuresOf(term: string[]): Feature[] {
    const [column] = term;
    if (term.length > 1) return this.interaction(term);
    if (this.isCategorical(column)) return this.category(column);
    if (!isTime(statsOf(this.stats, column))) return [numericFeature([{ column }], this.stats)];
    const parts = DATE_PARTS.map((part) => numericFeature([{ column, part }], this.stats));
    return parts.filter(({ edges }, i) => i === 0 || edges.length > 0);
  }

  private isCategorical(column: string): boolean {
    const stats = statsOf(this.stats, column);
    // A number that is either one value or missing says something only as a category.
    const isFlag = stats.counts?.size === 1 && stats.missing > 0;
    const isFew =
      !isTime(stats) && (isFlag || (stats.counts?.size ?? Infinity) <= (this.spec.maxCategories ?? -1));
    return stats.type === 'text' || isFew || this.columns.categorical.includes(column);
  }

  /** Commonest first. Past the first feature's worth, a value needs a few rows to earn a level. */
  private levels(column: string): string[] {
    const counts = statsOf(this.stats, column).counts ?? countValues(columnNamed(this.stats.sample, column));
    const kept = byFrequency(counts)
      .slice(0, MAX_BINS * MAX_FEATURES_PER_CATEGORY)
      .filter(([, rows], rank) => rank < MAX_BINS || rows >= MIN_ROWS_PER_RARE_LEVEL);
    if (kept.length < counts.size) this.cutShort.add(column);
    return kept.map(([level]) => level);
  }

  /** A bin code is one byte, so a column with more levels than that continues in further features. */
  private category(column: string): CategoricalFeature[] {
    const all = this.levels(column);
    const dropsLast = this.spec.oneHot === 'dropLast' && !this.keepsAllLevels && all.length > 0;
    this.keepsAllLevels = false;
    const count = Math.max(1, Math.ceil(all.length / MAX_BINS));
    return Array.from({ length: count }, (_, i) => {
      const levels = all.slice(i * MAX_BINS, (i + 1) * MAX_BINS);
      const oneHotLevels = levels.length - Number(dropsLast && i === count - 1);
      return {
        kind: 'categorical',
        name: i === 0 ? column : `${column}#${i + 1}`,
        column,
        levels,
        oneHotLevels,
      };
    });
  }

  /** One product for each combination of the levels of the term's categories. */
  private interaction(term: string[]): Feature[] {
    let products: Factor[][] = [[]];
    for (const column of term) {
      const plain: Factor = isTime(statsOf(this.stats, column)) ? { column, part: 'epoch' } : { column };
      const factors = this.isCategorical(column)
        ? this.levels(column).map((level) => ({ column, level }))
        : [plain];
      checkFeatureCount(products.length * factors.length);
      products = products.flatMap((product) => factors.map((factor) => [...product, factor]));
    }
    return products.map((factors) => numericFeature(factors, this.stats));
  }
}

function checkFeatureCount(count: number): void {
  if (count <= MAX_FEATURES) return;
  throw new UserError(
    'too-many-features',
    `The model would have more than ${MAX_FEATURES} features. List fewer columns or interactions.`,
  );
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

  const builder = new FeatureBuilder(spec, columns, stats);
  const features: Feature[] = [];
  for (const term of columns.terms.filter((names) => !names.some((name) => dropped.has(name)))) {
    checkFeatureCount(features.push(...builder.featuresOf(term)));
  }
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
    [
      'rare-levels-pooled',
      [...builder.cutShort],
      `The rarest values of ${quoteAll([...builder.cutShort])} are treated as missing. Derive a coarser column if they matter.`,
    ],
  ];
  return {
    features,
    warnings: notes.filter(([, names]) => names.length > 0).map(([code, , message]) => ({ code, message })),
  };
}
