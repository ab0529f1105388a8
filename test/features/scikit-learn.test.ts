import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { encodeFeatures } from '../../shared/features/encode.js';
import { inverseFrequencies, tfIdfRows, weighRow } from '../../shared/features/text/tf-idf.js';
import { countTerms, spellTerm, termCount } from '../../shared/features/text/vocabulary.js';
import { learnedGroups } from '../../shared/features/transformers/index.js';
import { fitRidge } from '../../shared/learners/sparse/ridge.js';
import { rowsWhere } from '../../shared/table/select-rows.js';
import { sum } from '../../shared/arithmetic.js';
import { frameOf, planned, times } from './tables.js';

const peer = JSON.parse(readFileSync(new URL('fixtures/scikit-learn.json', import.meta.url), 'utf8'));
const label = Float64Array.from(peer.label);
const split = (cells) => [cells.slice(0, label.length), cells.slice(label.length)].map((x) => frameOf({ x }));
const gap = (values, expected) => Math.max(...expected.map((value, row) => Math.abs(value - values[row])));

/** Summarized in two halves, which are then merged. */
function fitted(frame, weight, spec) {
  const [{ learning, features }] = learnedGroups(planned(frame, spec));
  const block = learning.prepare(features, frame);
  const halves = [0, 1].map((half) =>
    learning.summarize(features, block, {
      selected: rowsWhere(frame.rows, (row) => row % 2 === half),
      label,
      weight,
    }),
  );
  return learning.fit(features, learning.merge(...halves));
}

it("has the terms of scikit-learn's TfidfVectorizer, and converges to its Ridge", () => {
  const [train, test] = split(peer.texts);
  const { vocabulary } = planned(train, { text: ['x'] }).at(-1).reading;
  expect(times(termCount(vocabulary), (term) => spellTerm(vocabulary, term)).sort()).toEqual(peer.terms);

  const [trained, tested] = [train, test].map(({ columns, rows }) =>
    countTerms(vocabulary, columns[0], rows),
  );
  const idf = inverseFrequencies([trained], termCount(vocabulary));
  const weight = Float64Array.from(peer.weight, (each) => (each * label.length) / sum(peer.weight));
  const mean = sum(label.map((value, row) => value * weight[row])) / label.length;
  const { intercept, coefficients } = fitRidge({
    rows: tfIdfRows([trained], idf),
    columnCount: idf.length,
    target: label.map((value) => value - mean),
    weight,
    penalty: 1,
    tolerance: 1e-9,
  });
  const scores = times(
    test.rows,
    (row) => intercept + weighRow(tested, row, idf, new Float32Array(coefficients)),
  );
  // The vectors and the weights are in single precision.
  expect(gap(scores, peer.scores)).toBeLessThan(1e-6);
});

it('scores a text as that Ridge does', () => {
  const [train, test] = split(peer.texts);
  const features = fitted(train, Float64Array.from(peer.weight), { text: ['x'], encodings: false });
  // A feature's fit stops at 2% of the first residuals, and this label has a deviation of about 1.5.
  expect(gap(encodeFeatures(features, test).columns[0], peer.scores)).toBeLessThan(0.03);
});

it("encodes a category as scikit-learn's TargetEncoder does with the same smoothing", () => {
  const [train, test] = split(peer.shops.map((shop) => `shop${shop}`));
  const [counts, means] = encodeFeatures(fitted(train, null, {}), test).columns;
  expect(gap(means, peer.encodings)).toBeLessThan(1e-6);
  const trained = peer.shops.slice(0, label.length);
  const expected = peer.shops
    .slice(label.length)
    .map((shop) => trained.filter((other) => other === shop).length);
  expect(gap(counts.map(Math.expm1), expected)).toBeLessThan(1e-5);
});
