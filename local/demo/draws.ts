import { sum } from '../../shared/arithmetic.js';
import { mix, toUnit } from '../../shared/hash.js';

/** A repeatable stream of random values: the same key gives the same values. */
export class Draws {
  private count = 0;

  constructor(private readonly key: number) {}

  /** In [0, 1). */
  uniform(): number {
    return toUnit(mix(this.key, this.count++));
  }

  chance(probability: number): boolean {
    return this.uniform() < probability;
  }

  /** From 0 to `limit - 1`. */
  integer(limit: number): number {
    return Math.floor(this.uniform() * limit);
  }

  /** By the Box-Muller transform. */
  normal(mean: number, deviation: number): number {
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    return mean + deviation * radius * Math.cos(2 * Math.PI * this.uniform());
  }

  logNormal(median: number, logDeviation: number): number {
    return median * Math.exp(this.normal(0, logDeviation));
  }

  /** An index, drawn in proportion to its weight. */
  index(weights: readonly number[]): number {
    let rest = this.uniform() * sum(weights);
    return weights.findIndex((weight, index) => (rest -= weight) < 0 || index === weights.length - 1);
  }

  /** A key, drawn in proportion to its value. */
  choice(weights: Record<string, number>): string {
    return Object.keys(weights)[this.index(Object.values(weights))];
  }
}
