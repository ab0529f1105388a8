import * as ort from 'onnxruntime-web';
import type { Column, Frame } from '../../shared/table/frame.js';

ort.env.wasm.numThreads = 1;
ort.env.logLevel = 'error';

function tensorOf(column: Column, rows: number) {
  if (column.type !== 'text') return new ort.Tensor('float64', column.values, [rows, 1]);
  return new ort.Tensor(
    'string',
    Array.from(column.codes, (code) => column.dictionary[code] ?? ''),
    [rows, 1],
  );
}

/** Runs a graph in ONNX Runtime, feeding each input the frame's column of that name. */
export async function runOnnx(bytes: Uint8Array, { rows, columns }: Frame) {
  const session = await ort.InferenceSession.create(bytes);
  try {
    const feeds = session.inputNames.map((name) => [
      name,
      tensorOf(
        columns.find((column) => column.name === name)!,
        rows,
      ),
    ]);
    return await session.run(Object.fromEntries(feeds));
  } finally {
    await session.release();
  }
}
