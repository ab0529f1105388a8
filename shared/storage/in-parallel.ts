const REQUESTS_AT_ONCE = 16;

/** `Promise.all` over a map, with a bounded number of storage requests in flight. */
export async function mapInParallel<T, R>(
  items: readonly T[],
  map: (item: T, index: number) => Promise<R>,
  atOnce = REQUESTS_AT_ONCE,
): Promise<R[]> {
  const results: R[] = [];
  let next = 0;
  const drain = async (): Promise<void> => {
    for (let index = next++; index < items.length; index = next++)
      results[index] = await map(items[index], index);
  };
  await Promise.all(Array.from({ length: atOnce }, drain));
  return results;
}
