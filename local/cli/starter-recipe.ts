import { stringify } from 'yaml';
import type { ColumnProfile } from '../../shared/explore/types.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import { sqlName } from '../../shared/quoting.js';
import { printable } from './format.js';

export interface Starter {
  name: string;
  data: string[];
  read: ReadOptions;
  target: ColumnProfile;
  columns: ColumnProfile[];
}

const MAX_FEATURES_LISTED = 12;

/** Any value on one line. */
function inline(value: unknown): string {
  return stringify(value, {
    collectionStyle: 'flow',
    flowCollectionPadding: false,
    lineWidth: 0,
    blockQuote: false,
  }).trim();
}

function describe({ type, distinct, min, max, top }: ColumnProfile): string {
  if (type !== 'text' && type !== 'boolean' && distinct > 2) return `${type}, from ${min} to ${max}`;
  const values = top.slice(0, 4).map(({ value }) => value.slice(0, 30));
  return printable(
    `${distinct} values: ${values.join(', ')}${distinct > values.length ? ', ...' : ''}`,
  ).replace(/[\u2028\u2029]/g, ' ');
}

/** A recipe that trains as it is. Each commented line can be switched on by removing its `# `. */
export function starterRecipe({ name, data, read, target, columns }: Starter): string {
  const others = columns.filter((column) => column !== target);
  const number = others.find(
    ({ type, distinct }) => (type === 'number' || type === 'integer') && distinct > 2,
  );
  const time = others.find(({ type }) => type === 'date' || type === 'timestamp');
  const byTime = time ? `; for a forecast, ${printable(inline({ by: 'time', column: time.name }))}` : '';
  const names = others.map((column) => column.name);
  const lines = [
    `name: ${inline(name)}`,
    `data: ${inline(data.length === 1 ? data[0] : data)} # relative to this file`,
    Object.keys(read).length > 0 && `read: ${inline(read)}`,
    '',
    number && '# derive: # new columns in SQL, computed again when scoring',
    number && `#   above_median: ${inline(`${sqlName(number.name)} > ${number.quantiles?.p50}`)}`,
    `# where: ${inline(`${sqlName(target.name)} IS NOT NULL`)} # the rows to learn from`,
    '# budget: 60 # seconds, after which the best model so far wins',
    '',
    'split: { test: 0.25 } # held out for the final score',
    `validation: { folds: 3 } # how candidates are compared${byTime}`,
    '# finalFit: all # after testing, fit the winner again with the test rows',
    '',
    'models:',
    `  - target: ${inline(target.name)} # ${describe(target)}`,
    `    # features: ${inline(names.slice(0, MAX_FEATURES_LISTED))} # default: every usable column`,
    '    # ignore: [] # columns that are not yet known when a prediction is needed',
    '    # candidates: # default: an automatic search',
    '    #   - learner: newton-boost',
    '    #     grid: { maxDepth: [4, 6] }',
  ];
  return `${lines.filter((line) => typeof line === 'string').join('\n')}\n`;
}
