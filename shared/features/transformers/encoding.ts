import * as z from 'zod';
import { binary } from '../../learners/model-kind.js';
import { MAX_BINS, type NumericShape } from '../../learners/types.js';
import { doubles } from '../../onnx/graph.js';
import { aimSchema, aimTitle, estimateShape, type Aim } from '../aims.js';
import { encodedIn, MAX_AIMS, type Encoded } from '../encodings/choose.js';
import { keyCount, keysInOnnx, keysOfRows, MAX_LEVELS, type Keys } from '../encodings/keys.js';
import { addKeySums, logCounts, smoothedMeans, sumByKey, type KeySums } from '../encodings/sums.js';
import { applyLearned } from '../learned.js';
import { numericShape } from '../shapes.js';
import type { LabelledRows, Learning, PlanningTable, Transformer } from './transformer.js';

/**
 * What the training rows say of a value of a category, or of a combination of two. A group's first feature tells how
 * common it is, and each of the others the mean of an aim on its rows. All are 0 for one that is missing or new.
 */
export interface EncodingFeature extends NumericShape {
  transformer: 'encoding';
  columns: string[];
  /** On the first feature. `rows` are the training rows. */
  keys?: Keys & { rows: number };
  /** On the others. */
  aim?: Aim;
  /** Of each key. Empty until fitted. */
  values: Float32Array;
}

const keysOf = ([{ keys }]: EncodingFeature[]): Keys & { rows: number } => keys!;

/** The first bin holds the keys that no row had. */
function countShape(name: string, rows: number): NumericShape {
  const [from, to] = [Math.LN2 / 2, Math.log1p(rows)];
  const edges = Array.from({ length: MAX_BINS - 1 }, (_, i) =>
    Number((from + ((to - from) * i) / (MAX_BINS - 1)).toPrecision(4)),
  );
  return { kind: 'numeric', name, edges, center: edges[edges.length >> 2] };
}

function featuresOf({ columns, keys }: Encoded, { aims, rows }: PlanningTable): EncodingFeature[] {
  const name = columns.join(':');
  const common = { transformer: 'encoding' as const, columns, values: new Float32Array() };
  return [
    { ...countShape(`${name}.count`, rows), ...common, keys: { ...keys, rows } },
    ...aims
      .slice(0, MAX_AIMS)
      .map((aim) => ({ ...estimateShape(`${name}.target`, aim, aims), ...common, aim })),
  ];
}

const summarize = (group: EncodingFeature[], keys: Uint32Array, rows: LabelledRows): KeySums =>
  sumByKey(
    group.flatMap(({ aim }) => aim ?? []),
    keyCount(keysOf(group)),
    keys,
    rows,
  );

const NO_ROWS = { selected: new Uint32Array(), label: new Float64Array(), weight: null };

const learning: Learning<EncodingFeature, Uint32Array, KeySums> = {
  cellsPerRow: () => 1,
  maxRows: () => Infinity,
  prepare: (group, frame) => keysOfRows(keysOf(group), group[0].columns, frame),
  empty: (group) => summarize(group, NO_ROWS.selected, NO_ROWS),
  summarize,
  merge: addKeySums,
  fit: (group, sums) =>
    group.map((feature, i) => ({
      ...feature,
      values: i === 0 ? logCounts(sums, keysOf(group).rows) : smoothedMeans(sums, i - 1),
    })),
  fill(group, keys, selected, columns) {
    group.forEach(({ values }, member) => {
      const column = columns[member];
      for (let i = 0; i < selected.length; i++) {
        const key = keys[selected[i]];
        column[selected[i]] = key === 0 ? 0 : values[key - 1];
      }
    });
  },
};

function fault(group: EncodingFeature[]): string | null {
  const [{ name, columns, keys }] = group;
  const fits =
    keys?.levels.length === columns.length &&
    keys.combinations.every((combination, i, all) => i === 0 || all[i - 1] < combination) &&
    group.every(
      (feature) => feature.values.length === keyCount(keys) && feature.columns.join() === columns.join(),
    );
  return fits ? null : `the values of ${JSON.stringify(name)} do not match its categories`;
}

export const encoding: Transformer<EncodingFeature> = {
  plan: (table) => ({
    // A pair's features follow those of its second column.
    byTerm: table.columns.terms.map((term) =>
      encodedIn(table)
        .filter(({ columns }) => term.length === 1 && columns.at(-1) === term[0])
        .flatMap((encoded) => featuresOf(encoded, table)),
    ),
    warnings: [],
  }),
  learning,
  apply: (group, frame) => applyLearned(learning, group, frame),
  onnx(group, member, columns) {
    const { graph } = columns;
    const keys = columns.once(group, () => keysInOnnx(keysOf(group), group[0].columns, columns));
    return graph.op('Gather', [graph.constant(doubles([0, ...group[member].values])), keys]);
  },

  schema: numericShape.extend({
    transformer: z.literal('encoding'),
    columns: z.array(z.string()).min(1).max(2),
    keys: z
      .object({
        levels: z.array(z.array(z.string()).max(MAX_LEVELS)),
        combinations: binary(Uint32Array),
        rows: z.number(),
      })
      .optional(),
    aim: aimSchema.optional(),
    values: binary(Float32Array),
  }),
  fault,
  continues: ({ keys }) => keys === undefined,
  columns: ({ columns }) => columns,

  title: ({ columns, aim }) =>
    aim ? `${columns.join(' with ')}${aimTitle(aim)}` : `how common ${columns.join(' with ')} is`,
  axis: () => 'plain',
  // A key's value moves a little with the rows that it is fitted on, and takes all of the key's rows to another bin.
  driftBins: ([{ columns }], member) => (member === 0 && columns.length === 1 ? 'first' : 'none'),
  warnsOfDrift: ([{ columns }], member) => member === 0 && columns.length === 1,
  levels: (group) => (group[0].columns.length === 1 ? keysOf(group).levels[0] : null),
  hint: () => null,
  terms: () => null,
};
