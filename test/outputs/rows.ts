import { randomStream } from '../support/training.js';

export function normalStream(seed: number) {
  const random = randomStream(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

const rounded = (value: number) => Math.round(1000 * value) / 1000;

/** Synthetic payments, of which about 4% are fraud. */
export function fraudRows(count: number, seed = 1) {
  const [random, normal] = [randomStream(seed), normalStream(seed + 5000)];
  return Array.from({ length: count }, () => {
    const [amount, age, region] = [rounded(normal()), rounded(normal()), random() < 0.7 ? 'north' : 'south'];
    const logit = -4.4 + 1.4 * amount - 0.8 * age + (region === 'south' ? 0.5 : 0);
    return { amount, age, region, fraud: Number(random() < 1 / (1 + Math.exp(-logit))) };
  });
}

/** Synthetic sales, whose noise has a standard deviation of 8 where `heat` is above a half, and else of 1. */
export function salesRows(count: number, seed = 1) {
  const [random, normal] = [randomStream(seed), normalStream(seed + 5000)];
  return Array.from({ length: count }, () => {
    const [price, heat] = [rounded(random()), rounded(random())];
    return { price, heat, sales: rounded(100 - 50 * price + (heat > 0.5 ? 8 : 1) * normal()) };
  });
}
