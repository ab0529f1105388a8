// AssemblyScript. Every function works on one block of rows, whose count is a multiple of 4. A column is that many
// f64 values, or that many u8 codes. Several columns lie one after another. The caller lays out the memory.
export {
  addLevelScores,
  addLevelSums,
  addMoments,
  addPlainMoments,
  center,
  columnScores,
  addColumnSums,
} from './columns';
export { addDenseProducts, addLevelPairs, addLevelProducts, weighPair } from './gram';
export { logisticLoss, softmaxLoss, squaredLoss } from './losses';

/** The first byte that the caller may use. */
export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}
