import type { Command } from 'commander';
import { readNamedModel } from '../model-source.js';
import { examples, storeOption } from '../options.js';
import { checkOutputIsNoInput, writeOutputFile } from '../output-file.js';
import { keyOption, urlOption, type RemoteOptions } from '../remote-options.js';

interface TypesOptions extends RemoteOptions {
  out?: string;
  store: string;
}

export function register(program: Command): void {
  program
    .command('types')
    .description("write TypeScript types for a model's rows and predictions")
    .argument('<model>', 'name (the champion), name@3, name@alias, or a model file')
    .option('--out <file>', 'the file to write (default: standard output)')
    .addOption(storeOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addHelpText('after', examples('fanfold types tips --out src/tips.ts'))
    .action(writeTypes);
}

async function writeTypes(reference: string, options: TypesOptions): Promise<void> {
  const { typeDeclarations } = await import('../type-declarations.js');
  const text = typeDeclarations(await readNamedModel(reference, options));
  if (options.out === undefined) return void process.stdout.write(text);
  await checkOutputIsNoInput(options.out, [reference]);
  await writeOutputFile(options.out, text);
  console.log(`Wrote ${options.out}.`);
}
