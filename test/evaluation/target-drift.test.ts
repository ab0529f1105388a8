import { describe, expect, it } from 'vitest';
import { profileOfNumbers, targetMoves } from '../../shared/evaluation/target-drift.js';
import { randomStream } from '../support/training.js';

const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const amount = (random) => Math.exp(1 + 0.7 * normal(random));
const claim = (random) => (random() < 0.95 ? 0 : Math.exp(7 + 2 * normal(random)));

function drawn(count, seed, draw) {
  const random = randomStream(seed);
  return Float64Array.from({ length: count }, () => draw(random));
}

function kindsOf(before, label, prediction = new Float64Array()) {
  const moves = targetMoves({ classes: [] }, profileOfNumbers(before), { label, prediction, outputs: 1 });
  return moves.map(({ kind }) => kind);
}

describe('a number', () => {
  it.each([
    ['three times as large', amount, (random) => 3 * amount(random)],
    ['a third as large', amount, (random) => amount(random) / 3],
    [
      'a temperature that winter has left',
      (random) => 3 * normal(random),
      (random) => 20 + 3 * normal(random),
    ],
    ['rare large claims', claim, claim],
    ['a count with a long tail', ...Array(2).fill((random) => Math.floor(1 / (1 - random()) ** 1.5) - 1)],
  ])('passes as %s, in files of any size', (_, before, now) => {
    const profiled = drawn(5000, 0, before);
    for (let seed = 1; seed <= 60; seed++) expect(kindsOf(profiled, drawn(20 * seed, seed, now))).toEqual([]);
  });

  it.each([
    ['in cents', amount, (random) => 100 * amount(random), 'about 1e2'],
    ['in tenths', amount, (random) => 10 * amount(random), 'about 1e1'],
    ['in thousands', amount, (random) => amount(random) / 1000, 'about 1e-3'],
    ['in kelvin', (random) => 12 + 5 * normal(random), (random) => 285 + 5 * normal(random), 'about 1e2'],
    ['rare claims in cents', claim, (random) => 100 * claim(random), 'about 1e5'],
    ['no claim at all', claim, () => 0, 'always 0'],
    ['a placeholder', amount, () => -1, 'always -1'],
  ])('has moved when it is %s', (_, before, now, kind) => {
    expect(kindsOf(drawn(5000, 0, before), drawn(2000, 1, now))).toEqual([kind]);
  });

  it('passes in a short peak season that the champion foresees', () => {
    const year = drawn(5000, 0, (random) => (random() < 0.08 ? 20 : 1) * amount(random));
    const december = drawn(400, 1, (random) => 20 * amount(random));
    expect(kindsOf(year, december, new Float64Array(100).fill(70))).toEqual([]);
    expect(kindsOf(year, december, new Float64Array(100).fill(3.5))).toHaveLength(1);
  });
});

describe('a class', () => {
  const missing = (shares, label, prediction = []) =>
    targetMoves(
      { classes: ['a', 'b', 'c'] },
      { shares },
      { label, prediction: Float64Array.from(prediction), outputs: 3 },
    );
  const withoutC = (count) => Float64Array.from({ length: count }, (_, i) => i % 2);

  it('has vanished only where enough of it was expected', () => {
    expect(missing([0.49, 0.49, 0.02], withoutC(500))).toEqual([]);
    expect(missing([0.49, 0.49, 0.02], withoutC(2000))).toMatchObject([{ kind: 'no c', before: '2%' }]);
  });

  it('is not missed when the champion knows it to be out of season', () => {
    expect(missing([0.4, 0.4, 0.2], withoutC(2000), Array(50).fill([0.5, 0.499, 0.001]).flat())).toEqual([]);
  });
});
