/** Scores, each with a number that travels with it. */
export interface ScoredItems {
  scores: Float64Array;
  tags: Float64Array;
}

/** Few enough that the cache holds the write position of every bucket. */
const MAX_BUCKETS = 2048;
/** Up to this many items, insertion beats another round of buckets. */
const SHORT_RUN = 24;

/**
 * Sorts finite scores in place, highest first, and keeps ties in order. `spare` is scratch of the same length.
 *
 * Items are dealt into buckets of equal width between the least and greatest score, and each bucket is sorted the
 * same way. After the first round all work is in cache, and a run of ties costs only one look.
 */
export function sortScores(items: ScoredItems, spare: ScoredItems): void {
  sortRange(items, spare, 0, items.scores.length);
}

function sortRange(items: ScoredItems, spare: ScoredItems, from: number, to: number): void {
  if (to - from <= SHORT_RUN) return insertionSort(items, from, to);
  const ends = dealIntoBuckets(items, spare, from, to);
  if (!ends) return;
  items.scores.set(spare.scores.subarray(from, to), from);
  items.tags.set(spare.tags.subarray(from, to), from);

  // Short buckets that lie side by side are finished together, since no item leaves its bucket.
  let unsorted = from;
  for (let bucket = 0, start = from; bucket < ends.length; start = ends[bucket++]) {
    if (ends[bucket] - start <= SHORT_RUN) continue;
    insertionSort(items, unsorted, start);
    sortRange(items, spare, start, ends[bucket]);
    unsorted = ends[bucket];
  }
  insertionSort(items, unsorted, to);
}

/** Returns where each bucket ends in `dealt`, or undefined if all the scores are equal. */
function dealIntoBuckets(
  { scores, tags }: ScoredItems,
  dealt: ScoredItems,
  from: number,
  to: number,
): Int32Array | undefined {
  let least = scores[from];
  let greatest = least;
  for (let i = from; i < to; i++) {
    if (scores[i] < least) least = scores[i];
    if (scores[i] > greatest) greatest = scores[i];
  }
  if (least === greatest) return undefined;

  const last = Math.min(MAX_BUCKETS, to - from) - 1;
  const width = Math.min(greatest - least, Number.MAX_VALUE);
  const bucketOf = (score: number): number => {
    const share = (greatest - score) / width;
    return share < 1 ? (share * last) | 0 : last;
  };
  const next = new Int32Array(last + 1);
  for (let i = from; i < to; i++) next[bucketOf(scores[i])]++;
  for (let bucket = 0, start = from; bucket <= last; bucket++) {
    const size = next[bucket];
    next[bucket] = start;
    start += size;
  }
  for (let i = from; i < to; i++) {
    const place = next[bucketOf(scores[i])]++;
    dealt.scores[place] = scores[i];
    dealt.tags[place] = tags[i];
  }
  return next;
}

function insertionSort({ scores, tags }: ScoredItems, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const score = scores[i];
    const tag = tags[i];
    let place = i;
    for (; place > from && scores[place - 1] < score; place--) {
      scores[place] = scores[place - 1];
      tags[place] = tags[place - 1];
    }
    scores[place] = score;
    tags[place] = tag;
  }
}
