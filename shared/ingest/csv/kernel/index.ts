// The tokenizer for delimited UTF-8 text. tokenizer.ts is its only caller.
import { resetDictionary } from './dictionary';

export { configure, startText, readRecords, textPosition, linesPassed, longestRecord } from './records';
export { readCells } from './cells';
export { dictionaryEntries, dictionarySize } from './dictionary';

/** Frees everything. */
export function reset(): void {
  heap.reset();
  resetDictionary();
}

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}
