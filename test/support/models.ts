import type { ModelFile } from '../../shared/model/model-file.js';

/** A model written out by hand: price = 10 + 2 x size, plus 1 for red and 3 for green. A missing size counts as 5. */
export function handMadeModel(runId = 'run-1', changes: Partial<ModelFile> = {}): ModelFile {
  return {
    name: 'prices',
    task: 'regression',
    inputs: [
      { name: 'size', type: 'integer' },
      { name: 'colour', type: 'text' },
    ],
    read: {},
    derive: [],
    features: [
      {
        kind: 'numeric',
        name: 'size',
        factors: [{ column: 'size' }],
        edges: [2.5, 4.5, 6.5, 8.5],
        center: 5,
      },
      { kind: 'categorical', name: 'colour', column: 'colour', levels: ['red', 'green'], oneHotLevels: 2 },
    ],
    label: { column: 'price', classes: [], classType: 'number' },
    labelSource: { inputs: [{ name: 'price', type: 'number' }], derive: [] },
    learner: 'linear',
    params: {},
    fitted: {
      kind: 'linear',
      link: 'identity',
      intercepts: [10],
      weights: [[2, 1, 3]],
      means: [5, 0.5, 0.5],
      deviations: [3, 0.5, 0.5],
    },
    metric: 'rmse',
    metrics: { validation: { mean: 1, std: 0, folds: [1, 1] }, test: { rmse: 1 } },
    distributions: [
      [200, 200, 200, 200, 200, 0],
      [500, 500, 0],
    ],
    lineage: {
      runId,
      recipe: {
        name: 'prices',
        data: ['prices.csv'],
        models: [{ name: 'prices', target: 'price' }],
        seed: 1234,
        promote: 'ifBetter',
        promoteMargin: 0.001,
        driftThreshold: 0.25,
      },
      files: [{ location: 'prices.csv', size: 1, version: '1' }],
      rows: { train: 1000, test: 300 },
      software: '0.1.0',
      trainedAt: '2026-01-01T00:00:00.000Z',
    },
    ...changes,
  };
}
