import type { JSX } from 'preact';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import { clip, formatAmong, formatNumber, formatShare } from '../../shared/report/format.js';
import type { Explanation, ScoredRecords } from '../../shared/scoring/score-records.js';
import { Bars } from './bars.js';

const CLASSES_SHOWN = 5;
const REASONS_SHOWN = 8;

function Reasons({ explanation }: { explanation: Explanation }): JSX.Element | null {
  const reasons = Object.entries(explanation.contributions)
    .filter(([, value]) => value !== 0)
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))
    .slice(0, REASONS_SHOWN);
  if (reasons.length === 0) return null;

  const measure = explanation.scale === 'logit' ? 'log-odds' : 'probability';
  const subject =
    explanation.class === undefined ? 'the prediction' : `the ${measure} of ${clip(explanation.class, 40)}`;
  const signed = (value: number): string =>
    (value > 0 ? '+' : '') + formatAmong(value, Math.abs(reasons[0][1]));
  return (
    <>
      <h3>Why</h3>
      <Bars
        bars={reasons.map(([label, value]) => ({
          label,
          value,
          text: signed(value),
        }))}
      />
      <p class="note">
        How far each value moves {subject} from the usual {formatNumber(explanation.base, 3)}.
      </p>
    </>
  );
}

export function PredictionView({
  model,
  scored,
}: {
  model: ModelDetails;
  scored: ScoredRecords;
}): JSX.Element {
  const [answer] = scored.predictions;
  const { prediction, probability, explanation } = answer;
  const chanceOf = (name: string, index: number): number => {
    if (probability === undefined) return answer[`probability_${name}`];
    return index === 1 ? probability : 1 - probability;
  };
  const chances = model.classes
    .map((label, index) => ({
      label,
      value: chanceOf(label, index),
      text: formatShare(chanceOf(label, index)),
    }))
    .sort((a, b) => b.value - a.value);
  const unseen = Object.keys(scored.unseen).filter((feature) => scored.unseen[feature] > 0);
  return (
    <>
      <h2>Predicted {clip(model.target)}</h2>
      <output>
        {model.task === 'regression' ? formatNumber(Number(prediction), 5) : String(prediction)}
      </output>
      {chances.length > 0 && <Bars bars={chances.slice(0, CLASSES_SHOWN)} full={1} />}
      {unseen.length > 0 && (
        <p class="warnings">Training never saw this value of {unseen.join(', ')}, so it counts as missing.</p>
      )}
      {explanation && <Reasons explanation={explanation} />}
    </>
  );
}
