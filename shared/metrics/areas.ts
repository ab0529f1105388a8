import { surprise } from './log-loss.js';
import type { Metric } from './metric.js';
import { areaUnderPr, areaUnderRoc, type Ranking } from './ranking.js';
import { rankedScores } from './score-tally.js';

const AREA = {
  tasks: ['binary'],
  labels: 'any',
  routine: true,
  better: 'higher',
  range: [0, 1],
  inTargetUnits: false,
  headlineFor: ['binary'],
  tally: rankedScores,
  rowLoss: surprise,
  fittedBy: () => ({}),
} as const;

export const auc: Metric<Ranking | null> = {
  ...AREA,
  label: 'AUC',
  meaning: 'How often a positive row is ranked above a negative one',
  value: (ranking) => ranking && areaUnderRoc(ranking),
};

export const aucPr: Metric<Ranking | null> = {
  ...AREA,
  label: 'PR AUC',
  meaning: 'Precision, averaged over all levels of recall',
  value: (ranking) => ranking && areaUnderPr(ranking),
};
