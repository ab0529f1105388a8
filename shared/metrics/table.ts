import { auc, aucPr } from './areas.js';
import { accuracy, f1, precision, recall } from './classification.js';
import { logLoss } from './log-loss.js';
import {
  gammaDeviance,
  huber,
  mape,
  pinball,
  poissonDeviance,
  rmsle,
  tweedieDeviance,
} from './mean-losses.js';
import type { Metric } from './metric.js';
import { mae, r2, rmse } from './regression.js';

const TABLE = {
  auc,
  aucPr,
  logLoss,
  accuracy,
  precision,
  recall,
  f1,
  rmse,
  mae,
  r2,
  rmsle,
  mape,
  pinball,
  huber,
  poissonDeviance,
  tweedieDeviance,
  gammaDeviance,
};

export type MetricName = keyof typeof TABLE;

/** In the order in which they are shown. The first that applies to a task is its default. */
export const METRICS: Record<MetricName, Metric> = TABLE;
