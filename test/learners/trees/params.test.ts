import { describe, expect, it } from 'vitest';
import { featuresPerNode, featureSubsetStrategy } from '../../../shared/learners/trees/params.js';

describe('featureSubsetStrategy', () => {
  it.each([
    ['all', 100],
    ['SQRT', 10],
    ['log2', 7],
    ['onethird', 34],
    ['1', 1],
    ['1.0', 100],
    [1, 100],
    [0.07, 7],
    ['0.001', 1],
    [12, 12],
    ['500', 100],
  ])('%j draws %d of 100 features', (strategy, count) => {
    expect(featuresPerNode(featureSubsetStrategy.parse(strategy), 100)).toBe(count);
  });

  it.each(['half', '', 0, -1, 2.5, 'Infinity', true])('refuses %j, and names the choices', (strategy) => {
    expect(() => featureSubsetStrategy.parse(strategy)).toThrow(/sqrt, log2/);
  });
});
