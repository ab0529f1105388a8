import type { MetricName } from '../metrics/types.js';

export interface PromotionDecision {
  promoted: boolean;
  /** One sentence for a person. */
  reason: string;
  /** Both models' scores on the same rows, on which neither was trained. */
  comparison?: {
    metric: MetricName;
    rows: number;
    championVersion: number;
    champion: number | null;
    challenger: number | null;
    margin: number;
  };
}
