import { formatPercent, sum } from '../arithmetic.js';
import type { AnswerDistribution } from '../model/answer-distribution.js';
import { measureDrift, stabilityIndex } from '../model/drift.js';
import type { PublishedModel } from '../model/model-file.js';
import type { DriftFinding } from '../runs/events.js';
import type { LiveCounts } from './counts.js';

export interface LiveDrift {
  /** The population stability index against the training rows, by feature. */
  drift: Record<string, number>;
  prediction: {
    /** Of the number, or of the positive class's probability. Null for a multiclass model. */
    mean: number | null;
    /** Against the predictions on the test rows. Null for a version that has no record of those. */
    psi: number | null;
  };
  /** What has drifted further than the recipe allows and than chance explains, worst first. */
  findings: DriftFinding[];
}

/** Requests come in bursts from one caller, so a few dozen of them are no sample. */
export const MIN_LIVE_ROWS = 100;

const CALENDAR =
  /^(minute|hour|hr|(week)?day|dayof(week|month|year)|dow|weekend|holiday|week|month|quarter|season|year)$/;

/** A morning has only morning hours, and a Monday only Mondays. A plain column shows that it is such by its name alone. */
function tellsTheTime(feature: string): boolean {
  const words = feature
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter(Boolean);
  return CALENDAR.test(words.at(-1) ?? '') && !words.includes('per');
}

function describeAnswers(
  { label }: PublishedModel,
  tested: AnswerDistribution,
  live: AnswerDistribution,
): string {
  const rounded = (value: number): number => Number(value.toPrecision(3));
  if (live.mean !== null && tested.mean !== null)
    return `their mean is ${rounded(live.mean)}, against ${rounded(tested.mean)}`;
  const [before, now] = [tested, live].map(({ counts }) => counts.map((count) => count / sum(counts)));
  const changes = now.map((share, i) => Math.abs(share - before[i]));
  const most = changes.indexOf(Math.max(...changes));
  return `${formatPercent(now[most])} are ${JSON.stringify(label.classes[most])}, against ${formatPercent(before[most])}`;
}

export function liveDriftOf(
  model: PublishedModel,
  counts: LiveCounts,
  tested: AnswerDistribution | undefined,
): LiveDrift {
  const { rows, tallies, answers } = counts;
  const { driftThreshold, finalFit } = model.lineage.recipe;
  if (rows === 0) return { drift: {}, prediction: { mean: null, psi: null }, findings: [] };
  const { psi: drift, warnings } = measureDrift(model, tallies, driftThreshold);
  const findings = warnings.flatMap(({ message }): DriftFinding[] => {
    const feature = Object.keys(drift).find((name) => message.startsWith(`"${name}" `));
    return feature === undefined || tellsTheTime(feature) ? [] : [{ feature, psi: drift[feature], message }];
  });

  const mean = model.task === 'multiclass' ? null : counts.predictionSum / rows;
  // No prediction is missing, which the last count is for.
  const index = tested && sum(answers) > 0 ? stabilityIndex([...tested.counts, 0], [...answers, 0]) : null;
  // The test rows were scored by the fit before the final one, which is meant to answer differently.
  if (tested && index && index.psi > Math.max(driftThreshold, index.chanceLimit) && finalFit !== 'all') {
    const how = describeAnswers(model, tested, { edges: tested.edges, counts: answers, mean });
    const message = `The predictions have drifted from those on the test rows (PSI ${index.psi.toFixed(2)}): ${how}.`;
    findings.push({ feature: null, psi: index.psi, message });
  }
  return {
    drift,
    prediction: { mean, psi: index?.psi ?? null },
    findings: rows < MIN_LIVE_ROWS ? [] : findings.sort((a, b) => b.psi - a.psi),
  };
}
