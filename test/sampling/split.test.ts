import { describe, expect, it } from 'vitest';
import { assignRoles, Role, rowHashes, sampleRows } from '../../shared/sampling/split.js';

const ROWS = 40_000;
const hashes = rowHashes(
  7,
  99,
  Float64Array.from({ length: ROWS }, (_, row) => row),
);
const column = (name, valueOf) => ({
  name,
  type: 'number',
  values: Float64Array.from(hashes, (_, row) => valueOf(row)),
});
const rowsOf = (...columns) => ({ frame: { rows: ROWS, columns }, hashes, flags: null });
const shareOf = (roles, role) => roles.filter((other) => other === role).length / roles.length;

describe('assignRoles', () => {
  it('splits identical rows in the asked proportion', () => {
    const roles = assignRoles(rowsOf(column('y', () => 1)), {
      targets: ['y'],
      test: { by: 'row', share: 0.3 },
    });
    expect(shareOf(roles, Role.test)).toBeCloseTo(0.3, 2);
  });

  it('keeps a group on one side', () => {
    const rows = rowsOf(
      column('y', () => 1),
      column('g', (row) => row % 100),
    );
    const roles = assignRoles(rows, {
      targets: ['y'],
      test: { by: 'group', share: 0.3, column: 'g', seed: 1 },
    });
    expect(roles.every((role, row) => role === roles[row % 100])).toBe(true);
    expect(new Set(roles)).toEqual(new Set([Role.train, Role.test]));
  });

  it('tests on the latest rows, within the window, and sets aside rows without any label', () => {
    const rows = rowsOf(
      column('y', (row) => (row === 500 ? NaN : 1)),
      column('t', (row) => row),
    );
    const roles = assignRoles(rows, {
      targets: ['y'],
      window: { column: 't', after: 99 },
      test: { by: 'time', column: 't', after: 999 },
    });
    expect([99, 100, 500, 999, 1000].map((row) => roles[row])).toEqual([
      Role.outsideWindow,
      Role.train,
      Role.unlabelled,
      Role.train,
      Role.test,
    ]);
  });
});

describe('sampleRows', () => {
  it('draws a sample that contains every smaller one', () => {
    const [small, large] = [sampleRows(hashes, 0.1), new Set(sampleRows(hashes, 0.5))];
    expect(small.length / ROWS).toBeCloseTo(0.1, 2);
    expect(small.every((row) => large.has(row))).toBe(true);
  });

  it('draws Poisson counts with replacement', () => {
    const drawn = sampleRows(hashes, { fraction: 1, withReplacement: true });
    expect(drawn.length / ROWS).toBeCloseTo(1, 1);
    expect(new Set(drawn).size / ROWS).toBeCloseTo(1 - Math.exp(-1), 2);
  });
});
