import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { runStateSchema } from '../../functions/http/run-schemas.js';
import { loadModel } from '../../local/index.js';
import { runsInStore } from '../../local/runs.js';
import { LEARNER_NAMES } from '../../shared/learners/index.js';
import { withFormat } from '../../shared/model/format.js';
import { parseModelFile } from '../../shared/model/parse.js';
import { loadRecipe, requireRecipeBlob } from '../../shared/runs/stored-recipes.js';
import { NEWEST_FORMAT } from '../../shared/storage/documents.js';
import { openStore } from '../../shared/storage/open.js';
import { tempFolder } from '../support/temp-folder.js';

// Each fixture is a store as one released format version wrote it, by "npm run generate:store". If a test here
// fails, mend the code: users have stores like these.
const fixtures = path.join(import.meta.dirname, 'fixtures');

async function openCopy(fixture: string) {
  const root = tempFolder();
  cpSync(path.join(fixtures, fixture), root, { recursive: true });
  const store = await openStore({ kind: 'folder', root });
  const [runId] = readdirSync(path.join(root, 'runs'));
  return {
    root,
    runId,
    expected: JSON.parse(readFileSync(path.join(root, 'predictions', 'expected.json'), 'utf8')),
    readRecipe: async () => loadRecipe(store, await requireRecipeBlob(store, 'synthetic-trips')),
    readRun: () => runsInStore(store).get(runId),
    readModel: (reference = 'blend') => loadModel(reference, { store: root }),
  };
}

describe.each(readdirSync(fixtures))('the committed %s', (fixture) => {
  it('gives the same predictions, bit for bit, from every model and alias', async () => {
    const { expected, readModel } = await openCopy(fixture);
    expect(Object.keys(expected.predictions)).toContain('blend@staging');
    for (const [reference, predictions] of Object.entries(expected.predictions)) {
      expect(await (await readModel(reference)).predict(expected.rows), reference).toEqual(predictions);
    }
  });

  it('has a recipe that is still valid, and a run that still fits the API', async () => {
    const { readRecipe, readRun } = await openCopy(fixture);
    const run = runStateSchema.parse(await readRun());
    const names = (await readRecipe()).models.map(({ name }) => name);
    expect(run.status === 'succeeded' && Object.keys(run.models)).toEqual(names);
  });
});

describe("this version's store", () => {
  const current = `store-${NEWEST_FORMAT}`;

  it('and those before it have a model of every learner', async () => {
    const recipes = await Promise.all(
      readdirSync(fixtures).map(async (name) => (await openCopy(name)).readRecipe()),
    );
    const learners = recipes.flatMap(({ models }) => models.map(({ candidates }) => candidates![0].learner));
    expect(new Set(learners)).toEqual(new Set(LEARNER_NAMES));
  });

  it('has format 2 on just the models that format 1 cannot hold', () => {
    for (const fixture of readdirSync(fixtures)) {
      for (const name of readdirSync(path.join(fixtures, fixture, 'models'))) {
        const model = parseModelFile(
          readFileSync(path.join(fixtures, fixture, 'models', name, '1', 'model.json')),
          name,
        );
        const isPlain = fixture === 'store-1' || /^(blend|extra-trees)/.test(name);
        expect(withFormat(model).formatVersion, name).toBe(isPlain ? 1 : 2);
      }
    }
  });

  it.each([
    ['recipes/synthetic-trips.yaml', 'readRecipe'],
    ['runs/ID/result.json', 'readRun'],
    ['models/blend/catalog.json', 'readModel'],
    ['models/blend/1/model.json', 'readModel'],
  ] as const)('is refused when %s has a newer format version', async (name, read) => {
    const copy = await openCopy(current);
    const file = path.join(copy.root, name.replace('ID', copy.runId));
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace(/(?<=formatVersion"?: ?)\d+/g, `${NEWEST_FORMAT + 1}`),
    );
    await expect(copy[read]()).rejects.toMatchObject({
      code: 'newer-format',
      message: expect.stringContaining('Upgrade Fanfold'),
    });
  });
});
