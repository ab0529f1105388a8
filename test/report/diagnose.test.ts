import { expect, it } from 'vitest';
import { fittedKind } from '../../shared/learners/fitted.js';
import { problemOf, type ModelFile } from '../../shared/model/model-file.js';
import { seededRandom } from '../../shared/report/diagnosis/random.js';
import { diagnoseModel, type DiagnosisInput } from '../../shared/report/index.js';
import { handMadeModel } from '../support/models.js';

/** Rows that the model, price = 10 + 2 x size + (1 or 3 by colour), predicts exactly. Sizes are 0 to 9. */
function exactRows(rows: number, model: ModelFile = handMadeModel()): DiagnosisInput {
  const random = seededRandom(5);
  const columns = [10, 2].map((count) =>
    Float64Array.from({ length: rows }, () => Math.floor(count * random())),
  );
  const label = fittedKind.predict(model.fitted, problemOf(model), { rows, columns });
  return {
    model,
    scored: { task: 'regression', classCount: 0, label, prediction: label, weight: null },
    sample: { matrix: { rows, columns }, label },
  };
}

it('finds the loss that theory gives for shuffling a feature of a linear model', () => {
  // The error is weight x (x - x'), whose root mean square is weight x deviation x sqrt(2).
  const [size, colour] = diagnoseModel(exactRows(2000)).permutation!.losses;
  expect([size.feature, colour.feature]).toEqual([0, 1]);
  expect(size.loss / (2 * Math.sqrt(99 / 12) * Math.SQRT2)).toBeCloseTo(1, 1);
  expect(colour.loss / (2 * 0.5 * Math.SQRT2)).toBeCloseTo(1, 1);
});

it("recovers a linear model's coefficients as the steps of its partial dependence", () => {
  const [size, colour] = diagnoseModel(exactRows(500)).dependence!.features;
  expect(size.grid).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  size.curves[0].values.forEach((value, i, values) => expect(value - values[0]).toBeCloseTo(2 * i, 9));
  expect(colour.curves[0].values[1] - colour.curves[0].values[0]).toBeCloseTo(3 - 1, 9);
});

it('gives the same plain JSON every time, and leaves its input alone', () => {
  const input = exactRows(300);
  const diagnostics = diagnoseModel(input);
  expect(input).toEqual(exactRows(300));
  expect(JSON.parse(JSON.stringify(diagnoseModel(input)))).toEqual(diagnostics);
});

it('probes a costly model on fewer rows', () => {
  const cheap = handMadeModel();
  const members = Array.from({ length: 2000 }, () => ({ weight: 1 / 2000, model: cheap.fitted }));
  const costly = { ...cheap, fitted: { kind: 'blend', members } } as ModelFile;
  expect(diagnoseModel(exactRows(2000, cheap)).permutation!.rows).toBe(2000);
  expect(diagnoseModel(exactRows(2000, costly)).permutation!.rows).toBeLessThan(1000);
});

it('has only the importances when there are no test rows', () => {
  expect(diagnoseModel(exactRows(0))).toEqual({
    scoredRows: 0,
    intervals: {},
    importance: [expect.any(Number), expect.any(Number)],
  });
});
