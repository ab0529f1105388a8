import { expect, it } from 'vitest';
import { newtonBoost } from '../../../shared/learners/trees/index.js';
import { exportOnnx } from '../../../shared/model/export-onnx.js';
import { scoreFrame } from '../../../shared/model/score-frame.js';
import { runOnnx } from '../../onnx/runtime.js';
import { handMadeModel } from '../../support/models.js';
import { fit, greatestDifference, smoothTable } from './tables.js';

it('exports a compact model with a log link to the same predictions', async () => {
  const table = smoothTable('regression', 1);
  const { model: fitted } = fit(newtonBoost, table, {
    lossType: 'tweedie',
    maxIter: 80,
    compact: true,
    minChildWeight: 0,
  });
  expect(Array.isArray(fitted.trees)).toBe(false);
  const features = table.problem.features.map((shape) => ({ ...shape, factors: [{ column: shape.name }] }));
  const inputs = features.map(({ name }) => ({ name, type: 'number' }));
  const model = handMadeModel('run', { inputs, features, fitted });
  const { rows, columns } = smoothTable('regression', 2).matrix;
  const frame = { rows, columns: inputs.map((input, i) => ({ ...input, values: columns[i] })) };
  const { prediction } = await runOnnx((await exportOnnx(model)).bytes, frame);
  expect(greatestDifference(prediction.data, scoreFrame(model, frame).outputs.prediction)).toBeLessThan(1e-9);
});
