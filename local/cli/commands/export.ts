import type { Command } from 'commander';
import type { OnnxExport } from '../../../shared/model/export-onnx.js';
import { readNamedModel } from '../model-source.js';
import { examples, jsonOption, printJson, storeOption } from '../options.js';
import { checkOutputIsNoInput, writeOutputFile } from '../output-file.js';
import { keyOption, urlOption, type RemoteOptions } from '../remote-options.js';
import { formatTable } from '../table.js';

interface ExportOptions extends RemoteOptions {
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
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(jsonOption())
    .addHelpText('after', examples('fanfold export tips@3 --onnx tips.onnx'))
    .action(exportModel);
}

async function exportModel(reference: string, options: ExportOptions): Promise<void> {
  const { exportOnnx } = await import('../../../shared/model/export-onnx.js');
  const model = await readNamedModel(reference, options);
  await checkOutputIsNoInput(options.onnx, [reference]);
  const { bytes, ...ports } = await exportOnnx(model);
  await writeOutputFile(options.onnx, bytes);
  if (options.json) printJson({ file: options.onnx, ...ports });
  else console.log(`Wrote ${options.onnx}.\n\n${describePorts(ports)}`);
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
