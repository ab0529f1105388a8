import { copyIn, view, withKernel } from './kernel.js';

/** Ascending, without NaN. On a sample of a column it is several times quicker than the engine's own sort. */
export function sortValues(values: ArrayLike<number>): Float64Array {
  return withKernel((kernel) => {
    const address = copyIn(kernel, Float64Array, values);
    return view(kernel, Float64Array, address, kernel.sortValues(address, values.length)).slice();
  });
}
