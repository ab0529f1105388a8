// Sixteen public tables, each split into train.csv and test.csv, and what the peers get on them.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Missing } from './missing.js';
import { cachePath, referenceData } from './places.js';
import { runPython } from './programs.js';

export const QUALITY_TABLES = [
  ['pendigits', 'class', 'multiclass'],
  ['magic', 'Class', 'binary'],
  ['concrete', 'strength', 'regression'],
  ['abalone', 'c9', 'regression'],
  ['credit_default', 'default', 'binary'],
  ['credit_scoring', 'Status', 'binary'],
  ['hpc_jobs', 'class', 'multiclass'],
  ['king_county', 'price', 'regression'],
  ['amazon_access', 'ACTION', 'binary'],
  ['employee_salaries', 'Base_Salary', 'regression'],
  ['chocolate', 'Rating', 'regression'],
  ['scotch_reviews', 'category', 'multiclass'],
  ['coffee_reviews', 'rating', 'regression'],
  ['mammography', 'c7', 'binary'],
  ['doctor_visits', 'visits', 'regression'],
  ['injury_claims', 'LOSS', 'regression'],
].map(([name, target, task]) => ({ name, target, task }));

export const PEERS = { AutoGluon: 'autogluon', CatBoost: 'catboost', LightGBM: 'lightgbm' };

export function filesOf({ name }) {
  const folder = referenceData(`suite/${name}`);
  return { train: path.join(folder, 'train.csv'), test: path.join(folder, 'test.csv') };
}

/** `{ error, cpuSeconds }`, or null where the peer is not installed. AutoGluon takes half an hour, so results are kept. */
export async function peerResult(peer, table) {
  const kept = cachePath(`quality-${peer}-${table.name}.json`);
  if (!existsSync(kept)) {
    try {
      const needs = ['pandas', 'sklearn', PEERS[peer]];
      const result = await runPython('peers/suite.py', { peer, ...table, ...filesOf(table) }, { needs });
      writeFileSync(kept, JSON.stringify(result));
    } catch (error) {
      if (error instanceof Missing) return null;
      throw error;
    }
  }
  return JSON.parse(readFileSync(kept, 'utf8'));
}
