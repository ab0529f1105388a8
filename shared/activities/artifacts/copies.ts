import type { Warning } from '../../errors.js';
import { cached, load, type Artifact } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { mergedOf } from './datasets.js';
import { refitPlansOf } from './fits.js';
import { partitionsOf } from './partitions.js';

/** Whether a model's test rows have to be searched for copies of its training rows. */
export async function mayHaveCopies(run: RunContext, index: number): Promise<boolean> {
  const { copied, dataset } = (await load(run, mergedOf(run))).models[index];
  const [{ roles }] = await load(run, partitionsOf(run));
  return copied !== undefined && dataset.rows.test > 0 && roles.test.by !== 'copies';
}

/** What that search found. */
export async function copiesOf(run: RunContext, index: number): Promise<Artifact<Warning[]>> {
  const { copied } = (await load(run, mergedOf(run))).models[index];
  return cached('copies', (await load(run, refitPlansOf(run)))[index].evaluation, copied);
}
