import * as z from 'zod';
import { sum } from '../../arithmetic.js';
import { binary } from '../../learners/model-kind.js';
import { fitRidge } from '../../learners/sparse/ridge.js';
import type { NumericShape } from '../../learners/types.js';
import { doubles } from '../../onnx/graph.js';
import { columnNamed } from '../../table/columns.js';
import { concatCells, takeCells } from '../../table/select-rows.js';
import { aimedAt, aimSchema, aimTitle, estimateShape, type Aim } from '../aims.js';
import { applyLearned } from '../learned.js';
import { quoteAll } from '../model-columns.js';
import { numericShape } from '../shapes.js';
import { tfIdfInOnnx } from '../text/onnx.js';
import { inverseFrequencies, takeTermRows, tfIdfRows, weighRow } from '../text/tf-idf.js';
import {
  chooseVocabulary,
  countTerms,
  MAX_TERMS,
  spellTerm,
  termCount,
  wordsInPair,
  type TermCounts,
  type Vocabulary,
} from '../text/vocabulary.js';
import type { Learning, Plan, PlanningTable, Transformer } from './transformer.js';

/** What the features of one text column share. */
interface Reading {
  vocabulary: Vocabulary;
  termsPerRow: number;
  /** A fit reads a sample of about so many rows, if there are more. */
  maxRows: number;
  /** Of each term. Empty until fitted. */
  idf: Float32Array;
}

/** The score of a linear model on the TF-IDF vector of a column's words and word pairs. */
export interface TextFeature extends NumericShape {
  transformer: 'text';
  column: string;
  aim: Aim;
  intercept: number;
  /** Of each term. Empty until fitted. */
  weights: Float32Array;
  /** On the first feature of a column. */
  reading?: Reading;
}

/** Over all text columns: the weights in the model file, the terms held for a fit, and those that a sweep visits. */
const LIMITS = { weights: 2 ** 20, entries: 2 ** 24, visits: 2 ** 26 };
const MIN_TERMS = 2000;
/** With rows of length 1, one penalty suits most tables, and it gives the scores of all folds one scale. */
const PENALTY = 1;
const TOLERANCE = 0.02;

const readingOf = ([{ reading }]: TextFeature[]): Reading => reading!;

function plan({ columns, stats: { sample }, text, aims }: PlanningTable): Plan<TextFeature> {
  const limit = Math.floor(LIMITS.weights / (aims.length * text.columns.length));
  const chosen = new Map(
    text.columns.map((name) => [
      name,
      chooseVocabulary(
        columnNamed(sample, name),
        sample.rows,
        Math.min(MAX_TERMS, Math.max(MIN_TERMS, limit)),
      ),
    ]),
  );
  const entries = Math.min(LIMITS.entries, LIMITS.visits / aims.length);
  // A row's label, weight and multiplier take as much room as a few terms.
  const maxRows = Math.ceil(entries / sum([...chosen.values()].map(({ termsPerRow }) => termsPerRow + 4)));
  const none = new Float32Array();
  const byTerm = columns.terms.map(([column, ...others]) => {
    const found = others.length === 0 && chosen.get(column);
    if (!found || found.termsPerRow === 0) return [];
    return aims.map((aim, i): TextFeature => ({
      ...estimateShape(`${column}.words`, aim, aims),
      transformer: 'text',
      column,
      aim,
      intercept: 0,
      weights: none,
      ...(i === 0 && { reading: { ...found, maxRows, idf: none } }),
    }));
  });
  const empty = text.columns.filter((name) => chosen.get(name)?.termsPerRow === 0);
  const message = `No word occurs in two training rows of ${quoteAll(empty)}, so there is no text to learn from. Take it out of "text".`;
  return { byTerm, warnings: empty.length > 0 ? [{ code: 'text-without-words', message }] : [] };
}

/** The rows themselves, in pieces. */
type Documents = { counts: TermCounts; label: Float64Array; weight: Float64Array }[];

const joined = (pieces: Float64Array[]): Float64Array => concatCells([new Float64Array(), ...pieces]);

function fit(group: TextFeature[], documents: Documents): TextFeature[] {
  const reading = readingOf(group);
  const counts = documents.map((piece) => piece.counts);
  const idf = inverseFrequencies(counts, termCount(reading.vocabulary));
  const rows = tfIdfRows(counts, idf);
  const label = joined(documents.map((piece) => piece.label));
  const given = joined(documents.map((piece) => piece.weight));
  const meanWeight = sum(given) / given.length || 1;
  const weight = given.map((each) => each / meanWeight);
  return group.map((feature, i) => {
    const aimed = label.map((value) => aimedAt(feature.aim, value));
    const mean = aimed.reduce((total, value, row) => total + value * weight[row], 0) / aimed.length;
    const { intercept, coefficients } = fitRidge({
      rows,
      columnCount: idf.length,
      target: aimed.map((value) => value - mean),
      weight,
      penalty: PENALTY,
      tolerance: TOLERANCE,
    });
    const weights = new Float32Array(coefficients);
    return { ...feature, intercept, weights, ...(i === 0 && { reading: { ...reading, idf } }) };
  });
}

const learning: Learning<TextFeature, TermCounts, Documents> = {
  cellsPerRow: (group) => readingOf(group).termsPerRow,
  maxRows: (group) => readingOf(group).maxRows,
  prepare: (group, frame) =>
    countTerms(readingOf(group).vocabulary, columnNamed(frame, group[0].column), frame.rows),
  empty: () => [],
  summarize: (_, block, { selected, label, weight }) => [
    {
      counts: takeTermRows(block, selected),
      label: takeCells(label, selected),
      weight: weight ? takeCells(weight, selected) : new Float64Array(selected.length).fill(1),
    },
  ],
  merge: (a, b) => [...a, ...b],
  fit,
  fill(group, block, selected, columns) {
    const { idf } = readingOf(group);
    group.forEach(({ intercept, weights }, i) => {
      for (const row of selected) columns[i][row] = intercept + weighRow(block, row, idf, weights);
    });
  },
};

function fault(group: TextFeature[]): string | null {
  const [{ name, column, reading }] = group;
  if (!reading) return `${JSON.stringify(name)} has no vocabulary`;
  const { vocabulary, idf } = reading;
  const fits =
    idf.length === termCount(vocabulary) &&
    idf.length <= MAX_TERMS &&
    vocabulary.pairs.every((pair) => Math.max(...wordsInPair(pair)) < vocabulary.words.length) &&
    group.every(
      (feature) =>
        feature.column === column &&
        feature.weights.length === idf.length &&
        idf.every((value, term) => value > 0 || feature.weights[term] === 0),
    );
  return fits ? null : `the weights of ${JSON.stringify(name)} do not match its vocabulary`;
}

export const text: Transformer<TextFeature> = {
  plan,
  learning,
  apply: (group, frame) => applyLearned(learning, group, frame),
  onnx(group, member, columns) {
    const { graph } = columns;
    const { vocabulary, idf } = readingOf(group);
    const { column, weights, intercept } = group[member];
    const vectors = columns.once(group, () => tfIdfInOnnx(columns, column, vocabulary, idf));
    const product = graph.op('MatMul', [vectors, graph.constant(doubles([...weights], [weights.length, 1]))]);
    return graph.cast(graph.cast(graph.op('Add', [product, intercept]), 'float'), 'double');
  },

  schema: numericShape.extend({
    transformer: z.literal('text'),
    column: z.string(),
    aim: aimSchema,
    intercept: z.number(),
    weights: binary(Float32Array),
    reading: z
      .object({
        vocabulary: z.object({ words: z.array(z.string()), pairs: binary(Uint32Array) }),
        termsPerRow: z.number(),
        maxRows: z.number(),
        idf: binary(Float32Array),
      })
      .optional(),
  }),
  fault,
  continues: ({ reading }) => reading === undefined,
  columns: ({ column }) => [column],

  title: ({ column, aim }) => `words of ${column}${aimTitle(aim)}`,
  axis: () => 'plain',
  driftBins: () => 'all',
  // The first score, that of the commonest class, speaks for the column.
  warnsOfDrift: (_, member) => member === 0,
  levels: () => null,
  hint: () => null,
  terms(group, member) {
    const { vocabulary } = readingOf(group);
    const { weights, aim } = group[member];
    return { aim, weights, spell: (term) => spellTerm(vocabulary, term) };
  },
};
