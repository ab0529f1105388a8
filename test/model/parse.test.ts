import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UserError } from '../../shared/errors.js';
import { parseModelFile } from '../../shared/model/parse.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { serializeDocument } from '../../shared/storage/documents.js';
import { handMadeModel } from '../support/models.js';

const parse = (text: string) => parseModelFile(Buffer.from(text), 'model.json');

const tree = {
  weight: 1,
  left: [1, 3, 0, 0, 0],
  feature: [0, 1, 0, 0, 0],
  split: [1, 0, 0, 0, 0],
  missingLeft: [1, 0, 0, 0, 0],
  levelSets: [[0]],
  value: [0, 0, 1, 2, 3],
  cover: [4, 2, 2, 1, 1],
  gain: [1, 1, 0, 0, 0],
};
const forest = (changes = {}) =>
  ({
    kind: 'trees',
    ensemble: 'forest',
    link: 'identity',
    base: [0],
    trees: [{ ...tree, ...changes }],
  }) as never;
const linear = handMadeModel().fitted;
const blend = {
  kind: 'blend',
  members: [linear, forest()].map((model) => ({ weight: 0.5, model })),
} as never;
const intact = serializeDocument(handMadeModel('run', { fitted: blend }));

function pathsIn(value: unknown): string[][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [
    [key],
    ...pathsIn(child).map((path) => [key, ...path]),
  ]);
}

describe('parseModelFile', () => {
  it('returns an intact model unchanged, keys of a later release included', () => {
    const model = { ...handMadeModel('run', { fitted: blend }), addedLater: true };
    expect(parse(serializeDocument(model))).toEqual(model);
  });

  it.each([
    ['half a file', intact.slice(0, 500), 'is damaged or was not written by Fanfold'],
    ['another document', serializeDocument({ runId: 'x' }), 'is not a model file'],
    ['a newer format', intact.replace('"formatVersion":1', '"formatVersion":99'), 'Upgrade Fanfold'],
  ])('refuses %s', (_, text, message) => expect(() => parse(text)).toThrow(message));

  it.each([
    [{ fitted: { ...linear, weights: [[2, 1]] } }, 'coefficients do not match'],
    [{ fitted: { ...linear, intercepts: [null] } }, 'fitted.intercepts: expected a list of numbers'],
    [{ fitted: forest({ left: [1, 1, 0, 0, 0] }) }, 'tree 1 has a broken node'],
    [{ fitted: forest({ left: [1, 4, 0, 0, 0] }) }, 'tree 1 has a broken node'],
    [{ fitted: forest({ feature: [2, 1, 0, 0, 0] }) }, 'tree 1 has a broken node'],
    [{ inputs: [{ name: 'size', type: 'number' }] }, '"colour" is neither an input nor derived'],
    [{ task: 'binary' }, 'a binary model cannot have 0 classes'],
  ])('names the damage in %j', (changes, message) => {
    expect(() => parse(serializeDocument(handMadeModel('run', changes as never)))).toThrow(message);
  });

  it('either refuses a file with one value changed, or gives finite predictions from it', async () => {
    const junk = fc.constantFrom(undefined, null, -1, 0, 1.5, 300, 'x', 'text', [], [[]], {}, true);
    const property = fc.asyncProperty(
      fc.constantFrom(...pathsIn(JSON.parse(intact))),
      junk,
      async (path, value) => {
        const document = JSON.parse(intact);
        path.slice(0, -1).reduce((parent, key) => parent[key], document)[path.at(-1)!] = value;
        try {
          const { predictions } = await scoreRecords(parse(JSON.stringify(document)), [
            { size: 3, colour: 'red' },
          ]);
          expect(Number.isFinite(predictions[0].prediction)).toBe(true);
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
        }
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 1000 });
  });
});
