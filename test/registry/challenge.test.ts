import { describe, expect, it, vi } from 'vitest';
import { moveAlias, rollBackAlias } from '../../shared/registry/aliases.js';
import { requireCatalog } from '../../shared/registry/catalog.js';
import { decidePromotion, type Challenger, type Contest } from '../../shared/registry/challenge.js';
import { publishModel } from '../../shared/registry/publish.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { handMadeModel } from '../support/models.js';
import { tempFolder } from '../support/temp-folder.js';

async function storeWithVersions(count: number) {
  const store = new FolderStore(tempFolder());
  for (let version = 1; version <= count; version++)
    await publishModel(store, handMadeModel(`run-${version}`));
  return store;
}

const challenger = (version: number, changes: Partial<Challenger> = {}): Challenger => ({
  name: 'prices',
  version,
  runId: `run-${version}`,
  promote: 'ifBetter',
  promoteMargin: 0.01,
  ...changes,
});

const scores = (
  champion: number | null,
  challenger: number,
  metric: 'rmse' | 'auc' | 'r2' = 'rmse',
): Contest => ({
  scores: { metric, rows: 100, champion, challenger },
});

const objecting = (gate, finding): Contest => ({ objections: [{ gate, finding }] });

describe('decidePromotion', () => {
  it.each([
    ['ifBetter', scores(1, 0.98), true, 'beats version 1: rmse 0.98 against 1 on 100 rows'],
    ['ifBetter', scores(1, 0.995), false, 'less than the margin of 1%'],
    ['ifBetter', scores(1, 1), false, 'no better'],
    ['ifBetter', scores(0.8, 0.9, 'auc'), true, 'beats'],
    ['ifBetter', scores(0.9, 0.8, 'auc'), false, 'no better'],
    ['ifBetter', scores(-1, -1.005, 'r2'), false, 'no better'],
    ['ifBetter', scores(null, 0.9, 'auc'), false, 'auc is undefined'],
    ['ifBetter', objecting('incomparable', 'they predict different things'), false, 'different things'],
    [
      'ifBetter',
      { ...scores(1, 0.5), ...objecting('scrambled-labels', 'it learned nothing') },
      false,
      'learned nothing',
    ],
    ['never', scores(1, 0.5), false, 'promote: never'],
    ['always', scores(1, 2), true, 'promote: always'],
    ['always', objecting('incomparable', 'they predict different things'), true, 'promote: always'],
  ] as const)('under %s with %j gives %s', async (promote, contest: Contest, promoted, reason) => {
    const store = await storeWithVersions(2);
    const decision = await decidePromotion(store, challenger(2, { promote }), async () => contest);
    expect(decision).toMatchObject({ promoted, reason: expect.stringContaining(reason) });
    expect(decision.comparison).toEqual(
      contest.scores && { ...contest.scores, championVersion: 1, margin: 0.01 },
    );
    const { aliases, versions } = await requireCatalog(store, 'prices');
    expect(aliases.champion).toBe(promoted ? 2 : 1);
    expect(versions[1].decisions).toEqual([decision]);
  });

  it('makes a challenger face a champion that was crowned during its contest', async () => {
    const store = await storeWithVersions(3);
    const rmse = [NaN, 1, 0.5, 0.8];
    const faced: number[] = [];
    const decision = await decidePromotion(store, challenger(3), async (champion) => {
      faced.push(champion);
      if (champion === 1) await decidePromotion(store, challenger(2), async () => scores(rmse[1], rmse[2]));
      return scores(rmse[champion], rmse[3]);
    });
    expect(faced).toEqual([1, 2]);
    expect(decision).toMatchObject({ promoted: false, comparison: { championVersion: 2 } });
    expect((await requireCatalog(store, 'prices')).aliases.champion).toBe(2);
  });

  it('decides once for a run that is retried, whatever has happened since', async () => {
    const store = await storeWithVersions(3);
    const contest = vi.fn(async () => scores(1, 0.5));
    const first = await decidePromotion(store, challenger(2), contest);
    await moveAlias(store, { name: 'prices', alias: 'champion', by: 'tester' }, 3);
    expect(await decidePromotion(store, challenger(2), contest)).toEqual(first);
    expect(contest).toHaveBeenCalledOnce();
    expect((await requireCatalog(store, 'prices')).aliases.champion).toBe(3);
  });

  it('does not let a rerun undo a rollback', async () => {
    const store = await storeWithVersions(2);
    await decidePromotion(store, challenger(2), async () => scores(1, 0.5));
    await rollBackAlias(store, { name: 'prices', alias: 'champion', by: 'tester' });
    const rerun = await decidePromotion(store, challenger(2, { runId: 'later' }), async () => scores(1, 0.5));
    expect(rerun).toMatchObject({ promoted: false, held: 'rolled-back' });
  });
});
