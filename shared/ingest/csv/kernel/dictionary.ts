// The distinct spellings of cells that the kernel does not convert, in an open-addressing hash table.

/** An entry: start, length, tag, count, hash. Cells with different tags never share an entry. */
const ENTRY_BYTES: usize = 20;
const GOLDEN_RATIO: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const MAX_KEPT_BYTES: u32 = 48;
const KEPT_BLOCK_BYTES: usize = 1 << 16;

let entries: usize = 0;
/** Twice as many as there is room for entries. Each holds an entry's number plus one, or zero. */
let slots: usize = 0;
let capacity: u32 = 0;
let size: u32 = 0;
/** The free part of the block that `keepText` fills. */
let kept: usize = 0;
let keptEnd: usize = 0;

export function resetDictionary(): void {
  capacity = 0;
  size = 0;
  kept = keptEnd = 0;
}

export function dictionaryEntries(): usize {
  return entries;
}

export function dictionarySize(): u32 {
  return size;
}

function grow(): void {
  capacity = max<u32>(1024, capacity * 2);
  const moved = heap.alloc(<usize>capacity * ENTRY_BYTES);
  memory.copy(moved, entries, <usize>size * ENTRY_BYTES);
  entries = moved;
  slots = heap.alloc(capacity * 8);
  memory.fill(slots, 0, capacity * 8);
  const mask = capacity * 2 - 1;
  for (let entry: u32 = 0; entry < size; entry++) {
    let slot = load<u32>(entries + <usize>entry * ENTRY_BYTES, 16) & mask;
    while (load<u32>(slots + slot * 4) != 0) slot = (slot + 1) & mask;
    store<u32>(slots + slot * 4, entry + 1);
  }
}

function hashOf(start: usize, length: u32, tag: u32): u32 {
  let hash: u64 = ((<u64>tag) << 32) | length;
  for (let offset: u32 = 0; offset < length; offset += 8) {
    let word = load<u64>(start + offset);
    if (length - offset < 8) word <<= 64 - 8 * <u64>(length - offset);
    hash = (hash ^ word ^ (word >> 29)) * GOLDEN_RATIO;
    hash ^= hash >> 32;
  }
  return <u32>hash;
}

function isSameText(a: usize, b: usize, length: u32): bool {
  for (let offset: u32 = 0; offset < length; offset += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + offset), v128.load(b + offset)));
    if (differing != 0) return offset + ctz(differing) >= length;
  }
  return true;
}

/** Copies the text next to the other entries' text, where comparing with it seldom misses the processor's cache. */
function keepText(start: usize, length: u32): usize {
  if (length > MAX_KEPT_BYTES) return start;
  if (keptEnd - kept < length) {
    kept = heap.alloc(KEPT_BLOCK_BYTES + 16);
    keptEnd = kept + KEPT_BLOCK_BYTES;
  }
  memory.copy(kept, start, length);
  kept += length;
  return kept - length;
}

/** Counts a cell and returns the number of its entry. */
export function intern(start: usize, length: u32, tag: u32): i32 {
  if (size == capacity) grow();
  const hash = hashOf(start, length, tag);
  const mask = capacity * 2 - 1;
  let slot = hash & mask;
  for (let held = load<u32>(slots + slot * 4); held != 0; held = load<u32>(slots + slot * 4)) {
    const entry = entries + <usize>(held - 1) * ENTRY_BYTES;
    const isAlike =
      load<u32>(entry, 16) == hash && load<u32>(entry, 4) == length && load<u32>(entry, 8) == tag;
    if (isAlike && isSameText(load<u32>(entry), start, length)) {
      store<u32>(entry, load<u32>(entry, 12) + 1, 12);
      return held - 1;
    }
    slot = (slot + 1) & mask;
  }
  const added = entries + <usize>size * ENTRY_BYTES;
  store<u32>(added, keepText(start, length));
  store<u32>(added, length, 4);
  store<u32>(added, tag, 8);
  store<u32>(added, 1, 12);
  store<u32>(added, hash, 16);
  store<u32>(slots + slot * 4, ++size);
  return size - 1;
}
