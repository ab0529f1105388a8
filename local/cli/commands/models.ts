import type { Command } from 'commander';
import { UserError } from '../../../shared/errors.js';
import type { ModelDetails, ModelSummary, VersionDetails } from '../../../shared/registry/inspect.js';
import { printable } from '../format.js';
import { readNamedModel, remoteModels } from '../model-source.js';
import { examples, jsonOption, openNamedStore, printJson, storeOption } from '../options.js';
import { keyOption, urlOption, type RemoteOptions } from '../remote-options.js';

interface ModelsOptions extends RemoteOptions {
  fitted?: boolean;
  store: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('models')
    .description('list the models, or show one with its versions, inputs and lineage')
    .argument('[model]', 'name (its champion), name@3, name@alias, or a model file')
    .option('--fitted', 'print the coefficients or the trees instead')
    .addOption(storeOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(jsonOption())
    .addHelpText('after', examples('fanfold models', 'fanfold models tips', 'fanfold models tips@2 --fitted'))
    .action(async (model: string | undefined, options: ModelsOptions) => {
      const { formatModel, formatModelList } = await import('../model-text.js');
      const print = <T>(document: T, format: (document: T) => string): void =>
        options.json ? printJson(document) : console.log(format(document));

      if (model !== undefined && options.fitted)
        print(await describeFitted(model, options), ({ text }) => text);
      else if (model !== undefined) print(await inspect(model, options), formatModel);
      else if (options.fitted)
        throw new UserError('usage', '--fitted needs a model, such as: fanfold models tips --fitted');
      else print({ models: await list(options) }, ({ models }) => formatModelList(models));
    });
}

async function list(options: ModelsOptions): Promise<ModelSummary[]> {
  const { listModels } = await import('../../../shared/registry/inspect.js');
  return (await remoteModels(options))?.list() ?? listModels(await openNamedStore(options));
}

async function inspect(model: string, options: ModelsOptions): Promise<ModelDetails | VersionDetails> {
  const { describeVersion, inspectModel } = await import('../../../shared/registry/inspect.js');
  const { parseReference } = await import('../../../shared/registry/reference.js');
  const { namesFile } = await import('../../../shared/registry/resolve.js');
  if (await namesFile(model)) return describeVersion(await readNamedModel(model, options));
  const reference = parseReference(model);
  return (
    (await remoteModels(options))?.inspect(reference) ??
    inspectModel(await openNamedStore(options), reference)
  );
}

async function describeFitted(reference: string, options: ModelsOptions): Promise<{ text: string }> {
  const { fittedKind } = await import('../../../shared/learners/fitted.js');
  const { problemOf } = await import('../../../shared/model/model-file.js');
  const model = await readNamedModel(reference, options);
  return { text: fittedKind.describe(model.fitted, problemOf(model)).split('\n').map(printable).join('\n') };
}
