import { poissonCount } from '../../arithmetic.js';
import { mix, toUnit } from '../../hash.js';

/** Draws from [0, 1). */
export type Random = () => number;

export function seededRandom(seed: number): Random {
  let draws = 0;
  return () => toUnit(mix(seed, draws++));
}

export function shuffledIndexes(length: number, random: Random): Int32Array {
  const order = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    const other = Math.floor(random() * (i + 1));
    order[i] = order[other];
    order[other] = i;
  }
  return order;
}

/** From this mean on, a Poisson distribution is close enough to a normal one. */
const NEARLY_NORMAL = 30;

export function drawPoisson(mean: number, random: Random): number {
  if (mean >= NEARLY_NORMAL) {
    const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    return Math.max(0, Math.round(mean + Math.sqrt(mean) * normal));
  }
  return poissonCount(random(), mean);
}
