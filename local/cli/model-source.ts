import type { ModelFile } from '../../shared/model/model-file.js';
import type { ModelsApi } from '../api/models.js';
import { openNamedStore } from './options.js';
import { remoteClient, type RemoteOptions } from './remote-options.js';

/** The registry of the app that `--url` names. Null when the command is to use the store. */
export async function remoteModels(options: RemoteOptions): Promise<ModelsApi | null> {
  const client = await remoteClient(options);
  return client && new (await import('../api/models.js')).ModelsApi(client);
}

/** Reads the model that a command names: from a file, from the app at `--url`, or from the store. */
export async function readNamedModel(
  model: string,
  options: RemoteOptions & { store: string },
): Promise<ModelFile> {
  const { namesFile, resolveModel } = await import('../../shared/registry/resolve.js');
  const { parseReference } = await import('../../shared/registry/reference.js');
  const remote = await remoteModels(options);
  if (remote && !(await namesFile(model))) return remote.download(parseReference(model));
  return resolveModel(model, () => openNamedStore(options));
}
