import { beforeAll, describe, expect, it } from 'vitest';
import { publishModel } from '../../shared/registry/publish.js';
import { startCli } from '../support/cli.js';
import { handMadeModel } from '../support/models.js';
import { workspace } from '../support/training.js';

const { folder, store } = workspace();
const fanfold = (...args: string[]) => startCli(folder, args).ended;

beforeAll(async () => {
  for (const run of ['run-a', 'run-b']) await publishModel(store, handMadeModel(run));
});

describe('fanfold models and promote', () => {
  it('promotes, lists, rolls back and shows the history', async () => {
    const promoted = await fanfold('promote', 'prices@2', '--reason', 'trying it');
    expect(promoted.stdout).toBe('prices@champion is now version 2 (was 1).\n');
    expect((await fanfold('models')).stdout).toMatch(/prices +2 +2 +regression +price +linear +rmse 1 /);
    expect((await fanfold('promote', 'prices', '--rollback')).stdout).toContain('now version 1 (was 2)');

    const { stdout } = await fanfold('models', 'prices');
    expect(stdout).toMatch(/^prices@1\n {2}regression model of price\n/);
    expect(stdout).toMatch(/colour +text +red, green\n/);
    expect(stdout).toMatch(/run run-a of the recipe prices.*\n.*\n +prices\.csv/);
    expect(stdout).toMatch(/champion +from 1 to 2 +\S+ +trying it\n.*champion +back from 2 to 1/);
  });

  it('prints the coefficients', async () => {
    expect((await fanfold('models', 'prices@2', '--fitted')).stdout).toMatch(/colour=green +3/);
  });

  it('does not guess which version to promote', async () => {
    expect(await fanfold('promote', 'prices')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('prices@latest'),
    });
  });
});
