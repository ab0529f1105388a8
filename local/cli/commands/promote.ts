import { userInfo } from 'node:os';
import type { Command } from 'commander';
import { UserError } from '../../../shared/errors.js';
import type { AliasChange } from '../../../shared/registry/aliases.js';
import { readSettings } from '../../../shared/settings.js';
import { remoteModels } from '../model-source.js';
import { examples, jsonOption, openNamedStore, printJson, storeOption } from '../options.js';
import { keyOption, urlOption, type RemoteOptions } from '../remote-options.js';

interface PromoteOptions extends RemoteOptions {
  alias: string;
  rollback?: boolean;
  reason?: string;
  store: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('promote')
    .description('make a version the champion, or undo the last promotion')
    .argument('<model>', 'name@3, name@latest or name@alias; with --rollback, the version to undo')
    .argument('[version]', 'the version, if not given with the name')
    .option('--alias <alias>', 'the alias to move', 'champion')
    .option('--rollback', 'move the alias back to where it was before')
    .option('--reason <text>', 'a note for the history')
    .addOption(storeOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'fanfold promote tips@3',
        'fanfold promote tips@latest --alias staging',
        'fanfold promote tips@3 --rollback',
      ),
    )
    .action(async (model: string, version: string | undefined, options: PromoteOptions) => {
      const change = await promote(model, version, options);
      if (options.json) printJson(change);
      else console.log(describeChange(change));
    });
}

async function promote(
  model: string,
  version: string | undefined,
  options: PromoteOptions,
): Promise<AliasChange> {
  const namesVersion = model.includes('@') || version !== undefined;
  if (!options.rollback && !namesVersion) {
    throw new UserError('usage', `Say which version to promote, such as ${model}@2 or ${model}@latest.`);
  }
  const { parseReference } = await import('../../../shared/registry/reference.js');
  const { name, selector } = parseReference(model, version);
  const from = typeof selector === 'number' ? selector : undefined;
  if (options.rollback && namesVersion && from === undefined) {
    throw new UserError('usage', `--rollback takes the number of the version to undo, such as ${name}@3.`);
  }
  const request = { name, from, alias: options.alias, by: userName(), reason: options.reason };
  const remote = await remoteModels(options);
  if (remote) return options.rollback ? remote.rollBackAlias(request) : remote.moveAlias(request, selector);

  const { moveAlias, rollBackAlias } = await import('../../../shared/registry/aliases.js');
  const [store, settings] = [await openNamedStore(options), readSettings()];
  const change = await (options.rollback
    ? rollBackAlias(store, request)
    : moveAlias(store, request, selector));
  if (settings.webhook) {
    const { eventsOfMove } = await import('../../../shared/notify/compose.js');
    await (
      await import('../../notify.js')
    ).sendWaitingEvents({ store, settings }, await eventsOfMove(store, change));
  }
  return change;
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no account.
    return 'cli';
  }
}

function describeChange({ name, alias, version, previous }: AliasChange): string {
  if (previous === version) return `${name}@${alias} is already version ${version}.`;
  return `${name}@${alias} is now version ${version}${previous === null ? '' : ` (was ${previous})`}.`;
}
