import { sum } from '../../arithmetic.js';
import { barChart } from '../charts/rows.js';
import { clip, formatNumber, formatShare } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure } from '../layout.js';

/** Up to so many classes, a matrix fits beside other figures. */
export const SMALL_MATRIX = 4;
const MAX_CLASSES = 30;
const MAX_MISTAKES = 8;
const SHADES = 5;

function cell(count: number, rowTotal: number, correct: boolean, withShare: boolean): Html {
  if (count === 0 && !withShare) return html`<td></td>`;
  const share = count / rowTotal || 0;
  // The root lets small shares of mistakes show beside a full diagonal.
  const shade = Math.ceil(SHADES * Math.sqrt(share));
  return html`<td class="${correct ? 'hit' : 'miss'}${shade}">
    ${formatNumber(count, 3)}${withShare && html`<small>${formatShare(share)}</small>`}
  </td>`;
}

/** @param confusion Actual class by predicted class. */
export function confusionFigure(confusion: number[][], names: string[]): Html {
  const totals = confusion.map(sum);
  const shown = [...names.keys()]
    .sort((a, b) => totals[b] - totals[a])
    .slice(0, MAX_CLASSES)
    .sort((a, b) => a - b);
  const small = names.length <= SMALL_MATRIX;
  const turned = !small && shown.some((index) => names[index].length > 4);
  const heading = (index: number): Html =>
    html`<span title="${clip(names[index])}">${clip(names[index], 20)}</span>`;
  const rows = shown.map(
    (actual) =>
      html`<tr>
        <th scope="row">${heading(actual)}</th>
        ${shown.map((predicted) => cell(confusion[actual][predicted], totals[actual], actual === predicted, small))}
      </tr>`,
  );
  const matrix = html`<div class="scroll" tabindex="0">
    <table class="matrix ${small ? 'small' : turned && 'turned'}">
      <thead>
        <tr>
          <td></td>
          ${shown.map((index) => html`<th scope="col">${heading(index)}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
  </div>`;
  const cut =
    shown.length < names.length ? ` The ${shown.length} commonest of ${names.length} classes are shown.` : '';
  return figure(
    'Confusion matrix',
    matrix,
    `Each row is an actual class, and each column a predicted one.${cut}`,
  );
}

export function mistakesFigure(confusion: number[][], names: string[]): Content {
  const mistakes = confusion
    .flatMap((row, actual) =>
      row.flatMap((value, predicted) =>
        value > 0 && actual !== predicted ? [{ actual, predicted, value }] : [],
      ),
    )
    .sort((a, b) => b.value - a.value)
    .slice(0, MAX_MISTAKES)
    .map(({ actual, predicted, value }) => ({
      label: `${clip(names[actual], 38)} → ${clip(names[predicted], 38)}`,
      value,
    }));
  return (
    mistakes.length > 0 &&
    figure('Commonest mistakes', barChart(mistakes), 'Rows, by actual → predicted class.')
  );
}

export function recallFigure(confusion: number[][], names: string[]): Html {
  const bars = confusion
    .map((row, actual) => ({ label: names[actual], value: row[actual] / sum(row) }))
    .filter(({ value }) => Number.isFinite(value))
    .sort((a, b) => a.value - b.value)
    .slice(0, MAX_MISTAKES)
    .map((bar) => ({ ...bar, text: formatShare(bar.value) }));
  return figure(
    'Hardest classes',
    barChart(bars, 1),
    "The share of each class's rows that the model gets right.",
  );
}
