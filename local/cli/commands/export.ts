import { realpath, writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { messageOf, UserError } from '../../../shared/errors.js';
import type { OnnxExport } from '../../../shared/onnx/index.js';
import { examples, jsonOption, printJson, storeOption } from '../options.js';
import { formatTable } from '../table.js';

interface ExportOptions {
  onnx: string;
  store: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('export')
    .description('write a model as an ONNX graph')
    .argument('<model>', 'name (the champion), name@3, name@alias, or a model file')
    .requiredOption('--onnx <file>', 'the file to write')
    .addOption(storeOption())
    .addOption(jsonOption())
    .addHelpText('after', examples('fanfold export tips@3 --onnx tips.onnx'))
    .action(exportModel);
}

async function exportModel(reference: string, options: ExportOptions): Promise<void> {
  const { resolveModel } = await import('../../../shared/registry/resolve.js');
  const { exportOnnx } = await import('../../../shared/onnx/index.js');
  const model = await resolveModel(reference, async () => {
    const { openStore, parseStoreOption } = await import('../../../shared/storage/open.js');
    return openStore(parseStoreOption(options.store));
  });
  if (await isSameFile(reference, options.onnx)) {
    throw new UserError(
      'usage',
      '--onnx names the model file itself. Give another file, such as model.onnx.',
    );
  }
  const { bytes, ...ports } = await exportOnnx(model);
  await write(options.onnx, bytes);
  if (options.json) printJson({ file: options.onnx, ...ports });
  else console.log(`Wrote ${options.onnx}.\n\n${describePorts(ports)}`);
}

async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all([a, b].map((file) => realpath(file).catch(() => null)));
  return first !== null && first === second;
}

async function write(file: string, bytes: Uint8Array): Promise<void> {
  await writeFile(file, bytes).catch((error: NodeJS.ErrnoException) => {
    const causes: Record<string, string> = { ENOENT: 'its folder does not exist', EISDIR: 'it is a folder' };
    const cause = causes[error.code ?? ''] ?? messageOf(error);
    throw new UserError(
      'cannot-write',
      `Cannot write ${JSON.stringify(file)}: ${cause}. Give --onnx another path.`,
    );
  });
}

function describePorts({ inputs, outputs }: Omit<OnnxExport, 'bytes'>): string {
  const rows = [
    ...inputs.map((port) => ({ ...port, role: port.derive === undefined ? 'input' : 'derived input' })),
    ...outputs.map((port) => ({ ...port, role: 'output' })),
  ];
  return formatTable(
    ['', 'name', 'tensor', 'holds'],
    rows.map(({ role, name, type, width, doc }) => [role, name, `${type} [rows, ${width}]`, doc]),
  );
}
