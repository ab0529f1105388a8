import type { MetricName } from '../metrics/types.js';

/** The causes for which a version is kept from becoming the champion until a person has looked. */
export const GATES = [
  'rolled-back',
  'target-drift',
  'incomparable',
  'scrambled-labels',
  'worse-than-baseline',
] as const;

export type Gate = (typeof GATES)[number];

/** A gate that a version does not pass. */
export interface Objection {
  gate: Gate;
  /** What was found, as a clause. */
  finding: string;
  /** What to check, as a sentence. */
  advice?: string;
}

export interface PromotionDecision {
  promoted: boolean;
  /** The gate that kept it out. Absent when it is merely no better, or the recipe never promotes. */
  held?: Gate;
  /** The gate that it did not pass, though it was promoted, as a first version is. */
  despite?: Gate;
  /** For a person. */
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
