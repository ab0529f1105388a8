import { view, withKernel, type Address, type Kernel } from './kernel.js';

const CHUNK_ROWS = 16_384;

/** Writes the bins of some values to the kernel's memory. With no edges, the values are the indexes of levels. */
export type Binner = (values: Float64Array, edges: number[] | null, bins: Address) => void;

export function binner(kernel: Kernel, maxRows: number): Binner {
  const valuesAddress = kernel.allocate(maxRows * 8);
  const edgesAddress = kernel.allocate(256 * 8);
  return (values, edges, bins) => {
    view(kernel, Float64Array, valuesAddress, values.length).set(values);
    if (edges === null) return kernel.levelBins(valuesAddress, values.length, bins);
    view(kernel, Float64Array, edgesAddress, edges.length).set(edges);
    kernel.findBins(valuesAddress, values.length, edgesAddress, edges.length, bins);
  };
}

/** The bin of each value: the first b with value <= edges[b], or else the last. */
export function binValues(values: Float64Array, edges: number[]): Uint8Array {
  const bins = new Uint8Array(values.length);
  withKernel((kernel) => {
    const bin = binner(kernel, CHUNK_ROWS);
    const chunkBins = kernel.allocate(CHUNK_ROWS);
    for (let from = 0; from < values.length; from += CHUNK_ROWS) {
      const chunk = values.subarray(from, from + CHUNK_ROWS);
      bin(chunk, edges, chunkBins);
      bins.set(view(kernel, Uint8Array, chunkBins, chunk.length), from);
    }
  });
  return bins;
}
