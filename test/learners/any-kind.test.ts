import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { anyKindOf } from '../../shared/learners/any-kind.js';
import { blendKind } from '../../shared/learners/blend.js';
import { binary } from '../../shared/learners/model-kind.js';
import { Graph } from '../../shared/onnx/graph.js';
import { parseDocument, serializeDocument } from '../../shared/storage/documents.js';

/** The least that a kind can be: it looks its answer up by the level of the only feature. */
const lookUpKind = {
  schema: z.object({ kind: z.literal('look-up'), answers: binary(Float32Array) }),
  faultIn: ({ answers }, { features }) =>
    answers.length === features[0].levels.length ? null : 'a level is amiss',
  predict: ({ answers }, _, { columns }) => columns[0].map((level) => answers[level]),
  stepsPerRow: () => 1,
  contributions: null,
  importance: null,
  importanceMeaning: null,
  describe: null,
  coefficients: null,
  onnx: null,
};
const single = anyKindOf({ 'look-up': lookUpKind });
const kind = anyKindOf({ 'look-up': lookUpKind, blend: blendKind(single) });

const problem = {
  task: 'regression',
  classCount: 0,
  features: [{ kind: 'categorical', levels: ['a', 'b'] }],
};
const matrix = { rows: 2, columns: [Float64Array.of(1, 0)] };
const blendOf = (...members) => ({
  kind: 'blend',
  members: members.map((answers) => ({ weight: 0.5, model: { kind: 'look-up', answers } })),
});
const blend = blendOf(Float32Array.of(1, 2), Float32Array.of(3, 6));

describe('a kind with only the required parts', () => {
  it('is stored, checked and blended', () => {
    const loaded = kind.schema.parse(parseDocument(Buffer.from(serializeDocument(blend)), 'model.json'));
    expect(kind.faultIn(loaded, problem)).toBeNull();
    expect([...kind.predict(loaded, problem, matrix)]).toEqual([4, 2]);
    expect(kind.stepsPerRow(loaded, problem)).toBe(2);
    expect(kind.faultIn(blendOf(Float32Array.of(1)), problem)).toBe('a level is amiss');
  });

  it.each([[Float32Array.of(1, NaN)], [Float64Array.of(1, 2)], [[1, 2]]])(
    'refuses the weights %o',
    (answers) => {
      expect(() => kind.schema.parse(blendOf(answers))).toThrow('expected a Float32Array of finite numbers');
    },
  );

  it('says what it cannot do, also from inside a blend', () => {
    expect(() => kind.onnx(blend, problem, new Graph([]), null)).toThrow('"look-up" has no ONNX form');
    expect(() => kind.contributions(blend, problem, matrix)).toThrow('"look-up" cannot explain');
    expect(kind.describe(blend, problem)).toContain('has no text form');
    expect(kind.importance(blend, problem)).toEqual([0]);
    expect(kind.coefficients(blend, problem)).toBeUndefined();
  });
});
