import type { Warning } from '../../errors.js';
import type { LearnedAnswers } from '../../evaluation/answers.js';
import type { Metrics } from '../../metrics/types.js';
import type { AnswerDistribution } from '../../model/answer-distribution.js';
import type { ModelDiagnostics } from '../../report/types.js';
import type { AnswerResults } from '../../evaluation/answer-results.js';
import type { ModelResult } from '../../runs/types.js';
import { beside, type Artifact } from '../../runtime/artifacts.js';

/** How an assembled model did on the test rows. */
export interface Evaluation {
  details: Pick<ModelResult['best'], 'test' | 'confusion' | 'residuals'>;
  results: AnswerResults;
  /** What live answers are compared with. */
  answers: AnswerDistribution | null;
  baseline: Metrics;
  diagnostics: ModelDiagnostics;
  warnings: Warning[];
}

/** The model's output steps, which are learned before the first test row is read. */
export const answersOf = (evaluation: Artifact<Evaluation>): Artifact<LearnedAnswers> =>
  beside(evaluation, 'answers');
