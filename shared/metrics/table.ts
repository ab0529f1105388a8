import { auc, aucPr } from './areas.js';
import { accuracy, f1, precision, recall } from './classification.js';
import { logLoss } from './log-loss.js';
import type { Metric } from './metric.js';
import { mae, r2, rmse } from './regression.js';

const TABLE = { auc, aucPr, logLoss, accuracy, precision, recall, f1, rmse, mae, r2 };

export type MetricName = keyof typeof TABLE;

/** In the order in which they are shown. The first that applies to a task is its default. */
export const METRICS: Record<MetricName, Metric> = TABLE;
