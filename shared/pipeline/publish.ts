import type { Warning } from '../errors.js';
import type { ModelFile } from '../model/model-file.js';
import { publishModel } from '../registry/publish.js';
import type { ModelResult } from '../runs/types.js';
import type { RunContext } from './batch.js';

export type Published = Pick<ModelResult, 'version' | 'path' | 'promotion' | 'drift'> & {
  warnings: Warning[];
};

/**
 * Stores one model of the run as a version, and decides whether it becomes the champion.
 * @param contentKey Equal for the same model from the same inputs.
 */
export async function publishWinner(
  run: RunContext,
  model: ModelFile,
  contentKey: string,
): Promise<Published> {
  const { version, path } = await publishModel(run.store, model, { contentKey });
  const promoted = version === 1;
  const reason = promoted
    ? 'The first version becomes the champion.'
    : 'It was not compared with the champion.';
  return { version, path: run.store.locate(path), promotion: { promoted, reason }, warnings: [] };
}
