import type { BatchRequest } from '../batch/record.js';
import { messageOf, type Warning } from '../errors.js';
import { readPartition } from '../ingest/index.js';
import type { ReadContext } from '../ingest/types.js';
import type { PublishedModel } from '../model/model-file.js';
import { cellCounts } from '../model/score-frame.js';
import { redactSecrets } from '../runs/secrets.js';
import type { ScoringPlan } from '../scoring/plan.js';
import type { ScoredPartition } from '../scoring/score-partition.js';
import { writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { mapSpelled } from '../table/columns.js';
import { cellText, findColumn } from '../table/frame.js';
import { addScored, noCounts, scorerOf } from './counts.js';
import { answersSegment, hashKey, keyedRows } from './keys.js';
import { dayOf, segmentId, segmentPath } from './segments.js';
import type { MonitorSetup } from './setup.js';

export type KeyedPartition = ScoredPartition & { keys?: Float64Array };

/** Adds the key of each row that got a prediction, or a warning if the data has no such column. */
export async function withKeys(
  part: ScoredPartition,
  key: string,
  { table, kept }: ScoringPlan,
  index: number,
  context: ReadContext,
): Promise<KeyedPartition> {
  const name = findColumn(table.columns, key)?.name;
  if (name === undefined) {
    const message = `The data has no "${key}", so no outcome can find these predictions.`;
    return { ...part, warnings: [...part.warnings, { code: 'no-key', message }] };
  }
  const { frame } = await readPartition(
    table.partitions[index],
    { columns: [{ name, type: 'text' }], read: table.read },
    { derive: [], columns: [name], keepRejected: true },
    context,
  );
  const keys = mapSpelled(frame.columns[0], hashKey);
  if (part.unreadable.rows === 0) return { ...part, keys };
  const prediction = part.frame.columns[kept.length];
  return { ...part, keys: keys.filter((_, row) => cellText(prediction, row) !== null) };
}

/** Counts a batch as its partitions go by. Its segments are named by the batch, so saving them twice counts it once. */
export class BatchRecorder {
  private readonly counts = { ...noCounts(), batches: 1 };
  private readonly keyed: number[] = [];

  constructor(
    private readonly model: PublishedModel,
    private readonly setup: MonitorSetup,
  ) {}

  add(part: KeyedPartition, index: number): void {
    addScored(
      this.counts,
      part.frame.rows - part.unreadable.rows,
      part,
      cellCounts(this.model, part).missing,
      this.setup.answers[this.model.version],
    );
    if (part.keys) this.keyed.push(index);
  }

  /**
   * The predictions are already written, so a fault here is only a warning.
   * @param readAgain Gives a partition once more, since all of them may not fit in memory.
   */
  async save(
    store: BlobStore,
    { batchId, startedAt }: BatchRequest,
    readAgain: (index: number) => Promise<KeyedPartition>,
  ): Promise<Warning[]> {
    const { model, counts } = this;
    const time = Date.parse(startedAt);
    const [day, id] = [dayOf(time), segmentId(time, batchId)];
    try {
      for (const index of this.keyed) {
        const { outputs, keys } = await readAgain(index);
        const path = segmentPath(model.name, 'answers', day, `${id}-${String(index).padStart(6, '0')}`);
        await writeDocument(store, path, answersSegment(model, [keyedRows(outputs, keys!)]));
      }
      await writeDocument(store, segmentPath(model.name, 'counts', day, id), {
        ...scorerOf(model),
        ...counts,
      });
      return [];
    } catch (error) {
      const message = redactSecrets(`The batch is left out of the live counts: ${messageOf(error)}`);
      return [{ code: 'not-monitored', message }];
    }
  }
}
