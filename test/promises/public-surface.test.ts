import { describe, expect, it } from 'vitest';
import { publicSurface } from '../../scripts/generated/public-surface.js';
import promised from './public-surface.json' with { type: 'json' };

const current: Record<string, string[]> = await publicSurface();
const recorded: Record<string, string[]> = promised;
const missingFrom = (names: string[] = [], wanted: string[] = []) =>
  wanted.filter((name) => !names.includes(name));

describe.each(Object.keys({ ...recorded, ...current }))('the public %s', (kind) => {
  it('are all still there', () => {
    expect(missingFrom(current[kind], recorded[kind]), 'Users rely on these. Put them back.').toEqual([]);
  });

  it('are all recorded', () => {
    expect(missingFrom(recorded[kind], current[kind]), 'Run "npm run generate".').toEqual([]);
  });
});
