import { describe, expect, it } from 'vitest';
import { mix } from '../../../shared/hash.js';
import { compacted, expanded } from '../../../shared/learners/trees/compact.js';
import {
  extraTrees,
  gbt,
  newtonBoost,
  opened,
  randomForest,
  treeKind,
} from '../../../shared/learners/trees/index.js';
import { valueWidth } from '../../../shared/learners/trees/model.js';
import { serializeDocument } from '../../../shared/storage/documents.js';
import { fit, fitted, greatestDifference, mixedTable, reloaded, sequence, tableOf } from './tables.js';

/** With a category of enough levels for both forms of a level set. */
function tableWithLevels(task, weighted, rows = 600) {
  const { matrix, set, problem } = mixedTable(task, { rows, weighted });
  const levels = { levels: 255, values: sequence(rows, (row) => mix(3, row) % 255) };
  return tableOf(task, [levels, ...matrix.columns], set.label, {
    weight: set.weight,
    classCount: problem.classCount,
  });
}

describe('compact trees', () => {
  it.each([
    ['regression', randomForest, { numTrees: 3, maxDepth: 9 }],
    ['multiclass', randomForest, { numTrees: 3, maxDepth: 9 }],
    ['multiclass', extraTrees, { numTrees: 3 }],
    ['binary', gbt, { maxIter: 3, maxDepth: 0 }],
    ['multiclass', newtonBoost, { maxIter: 3, maxLeaves: 20 }],
    ['regression', newtonBoost, { maxIter: 3, compact: true }],
  ])('lose nothing of a %s model (%#)', (task, learner, params) => {
    for (const weighted of [false, true]) {
      const model = opened(fit(learner, tableWithLevels(task, weighted), params).model);
      const width = valueWidth(model);
      expect(JSON.stringify(expanded(reloaded(compacted(model.trees, width)), width))).toBe(
        JSON.stringify(model.trees),
      );
    }
  });

  it.each([
    ['regression', extraTrees, { numTrees: 20 }, 13],
    ['multiclass', extraTrees, { numTrees: 20 }, 11],
    ['binary', newtonBoost, { maxIter: 150, compact: true }, 14],
    ['binary', newtonBoost, { maxIter: 150 }, 29],
  ])('keep a large %s model small (%#)', (task, learner, params, bytesPerLeaf) => {
    const table = mixedTable(task, { rows: 3000 });
    const { model } = fit(learner, table, params);
    const leaves = opened(model).trees.reduce((count, { left }) => count + (left.length + 1) / 2, 0);
    expect(serializeDocument(model).length / leaves).toBeLessThan(bytesPerLeaf);
    const loaded = treeKind.schema.parse(reloaded(model));
    expect(treeKind.faultIn(loaded, table.problem)).toBeNull();
    const few = { ...table.matrix, rows: 2 };
    expect(treeKind.contributions(loaded, table.problem, few)).toEqual(
      treeKind.contributions(model, table.problem, few),
    );
  });

  it('leave a small model as plain JSON', () => {
    const { model } = fit(randomForest, mixedTable('binary'));
    expect(JSON.parse(JSON.stringify(model))).toEqual(model);
  });

  it('round boosted leaves by little, and resume to the same bits', () => {
    const table = mixedTable('regression', { rows: 2000 });
    const params = { maxIter: 60, compact: true };
    const short = { maxIter: 3, maxDepth: 3 };
    const moved = greatestDifference(
      fitted(newtonBoost, table, { ...short, compact: true }),
      fitted(newtonBoost, table, short),
    );
    expect(moved).toBeGreaterThan(0);
    expect(moved).toBeLessThan(1e-4);
    let calls = 0;
    const { model } = fit(newtonBoost, table, params, { shouldPause: () => ++calls === 55 });
    const resumed = fit(newtonBoost, table, params, { resume: reloaded(model) });
    expect(serializeDocument(resumed)).toBe(serializeDocument(fit(newtonBoost, table, params)));
  });

  it('are refused or safe to score, however their bytes are damaged', () => {
    const table = tableWithLevels('multiclass', true, 60);
    const plain = fit(randomForest, table, { numTrees: 2 }).model;
    let refused = 0;
    for (let seed = 0; seed < 1000; seed++) {
      const trees = compacted(plain.trees, 4);
      const places = [
        [trees, 'shapes'],
        ...Object.values(trees).flatMap((part) => ['bytes', 'codes'].map((key) => [part, key])),
      ].filter(([part, key]) => part?.[key]?.length);
      const [part, key] = places[seed % 2 === 0 ? 0 : mix(seed, 0) % places.length];
      const at = mix(seed, 1) % part[key].length;
      if (seed % 5 === 0) part[key] = part[key].slice(0, at);
      else part[key][at] = mix(seed, 2);
      const model = { ...plain, trees };
      if (treeKind.faultIn(model, table.problem) !== null) refused++;
      else {
        expect(seed % 5 === 0 && key === 'shapes').toBe(false);
        expect(treeKind.predict(model, table.problem, table.matrix).some(Number.isNaN)).toBe(false);
      }
    }
    expect(refused).toBeGreaterThan(300);
  });
});
