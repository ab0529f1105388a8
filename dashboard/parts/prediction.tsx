import type { JSX } from 'preact';
import { sum } from '../../shared/arithmetic.js';
import type { Cell } from '../../shared/model/signature.js';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import { formatThreshold } from '../../shared/report/answer-text.js';
import {
  clip,
  countOf,
  formatAmong,
  formatFixed,
  formatNumber,
  formatShare,
} from '../../shared/report/format.js';
import type { Explanation, ScoredRecords } from '../../shared/scoring/score-records.js';
import { Bars } from './bars.js';

const CLASSES_SHOWN = 5;
const REASONS_SHOWN = 8;

export interface Answer {
  row: Record<string, Cell>;
  scored: ScoredRecords;
}

const spellCell = (cell: Cell): string =>
  typeof cell === 'string' ? `“${clip(cell, 30)}”` : String(cell ?? 'missing');

function Reasons({ explanation, row }: { explanation: Explanation; row: Answer['row'] }): JSX.Element | null {
  const { effects = explanation, class: explained } = explanation;
  const all = Object.entries(effects.columns)
    .filter(([, value]) => value !== 0)
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  if (all.length === 0) return null;

  const rest = all.length > REASONS_SHOWN + 1 ? all.splice(REASONS_SHOWN) : [];
  const reasons = all.map(([column, value]) => ({
    // A derived column has no value in the row.
    label: clip(column) + (Object.hasOwn(row, column) ? ` is ${spellCell(row[column])}` : ''),
    value,
  }));
  if (rest.length > 0)
    reasons.push({ label: countOf(rest.length, 'other column'), value: sum(rest.map(([, value]) => value)) });
  const spell = (value: number): string =>
    explained === undefined ? formatAmong(value, Math.abs(all[0][1])) : `${formatFixed(100 * value, 1)}%`;
  const spellEnd = explained === undefined ? spell : formatShare;
  const end = effects.base + sum(reasons.map(({ value }) => value));
  return (
    <div class="reasons">
      <h3>Why</h3>
      <Bars
        bars={reasons.map((reason) => ({
          ...reason,
          text: (reason.value > 0 ? '+' : '') + spell(reason.value),
        }))}
      />
      <p class="note">
        Together they take{' '}
        {explained === undefined ? 'the prediction' : `the chance of ${clip(explained, 40)}`} from{' '}
        {spellEnd(effects.base)} for a usual row to {spellEnd(end)}.
      </p>
    </div>
  );
}

export function PredictionView({
  model,
  answer: { row, scored },
}: {
  model: ModelDetails;
  answer: Answer;
}): JSX.Element {
  const [answer] = scored.predictions;
  const { prediction, probability, lower, upper, explanation } = answer;
  const { threshold = 0.5, positiveClass = '' } = model;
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
  // The form names the zone of each time.
  const warnings = scored.warnings?.filter(({ code }) => code !== 'time-zone-differs') ?? [];
  const unseen = Object.keys(scored.unseen).filter((feature) => scored.unseen[feature] > 0);
  return (
    <>
      <h2>Predicted {clip(model.target)}</h2>
      <output class={model.task === 'regression' ? '' : 'label'}>
        {model.task === 'regression' ? formatNumber(Number(prediction), 5) : String(prediction)}
      </output>
      {lower !== undefined && (
        <p class="range">
          From {formatNumber(lower)} to {formatNumber(upper)}{' '}
          <small>on {formatShare(model.coverage)} of such rows</small>
        </p>
      )}
      {chances.length > 0 && <Bars bars={chances.slice(0, CLASSES_SHOWN)} full={1} />}
      {threshold !== 0.5 && (
        <p class="note">
          It answers {clip(positiveClass, 40)}{' '}
          {threshold < 0 ? 'always' : `above a probability of ${formatThreshold(threshold)}`}.
        </p>
      )}
      {warnings.map(({ message }) => (
        <p class="warnings">{message}</p>
      ))}
      {unseen.length > 0 && (
        <p class="warnings">Training never saw this value of {unseen.join(', ')}, so it counts as missing.</p>
      )}
      {explanation && <Reasons explanation={explanation} row={row} />}
    </>
  );
}
