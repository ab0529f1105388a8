// One arena, emptied at the start of each fit or prediction. Nothing is freed singly, and nothing starts as zero.

declare function outOfMemory(): void;

/** Vector loops may read or write this far past the end of an array. */
const SLACK: u64 = 256;
const PAGE_BITS: u64 = 16;
const LIMIT: u64 = 0xffff0000;

/** The first byte that is not in use. */
let arenaEnd: u64 = 0;

export function emptyArena(): void {
  arenaEnd = __heap_base;
}

/** The size is a double so that a request beyond 32 bits fails instead of wrapping round. */
export function allocate(bytes: f64): usize {
  const start = (arenaEnd + 63) & ~63;
  const end = start + u64(bytes) + SLACK;
  if (end > LIMIT) outOfMemory();
  const missingPages = i32(end >> PAGE_BITS) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) outOfMemory();
  arenaEnd = end;
  return usize(start);
}

export function allocateArray<T>(length: i32): usize {
  return allocate(f64(length) * f64(sizeof<T>()));
}

export function at<T>(array: usize, index: i32): T {
  return load<T>(array + usize(index) * sizeof<T>());
}

export function put<T>(array: usize, index: i32, value: T): void {
  store<T>(array + usize(index) * sizeof<T>(), value);
}
