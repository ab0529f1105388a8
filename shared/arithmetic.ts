export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Null where there is no whole to take a share of. */
export function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}

/** A share for a message, to three significant digits, so that a small one does not read as 0%. */
export function formatPercent(share: number): string {
  return `${Number((100 * share).toPrecision(3))}%`;
}

/** The index of the first of the ascending edges that is not below the value. */
export function firstEdgeFrom(edges: Float64Array, value: number): number {
  let low = 0;
  let high = edges.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (edges[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The inverse of the Poisson distribution function. */
export function poissonCount(unit: number, mean: number): number {
  let count = 0;
  for (let mass = Math.exp(-mean), below = mass; unit >= below && mass > 0; below += mass)
    mass *= mean / ++count;
  return count;
}
