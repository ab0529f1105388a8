import { sum } from '../../arithmetic.js';
import { groupsOf } from '../../features/transformers/index.js';
import type { TermWeights } from '../../features/transformers/transformer.js';
import type { ModelFile } from '../../model/model-file.js';
import { barChart } from '../charts/rows.js';
import { clip, formatAmong } from '../format.js';
import { html, type Content, type Html } from '../html.js';
import { figure, figures, note } from '../layout.js';
import { positiveCase } from '../targets.js';
import type { ReportedModel } from './summary.js';

const MAX_WORDS = 10;
const MAX_FIGURES = 8;
/** Text that the model relies on less than this tells nothing worth reading. */
const MIN_IMPORTANCE = 0.01;

/** @param direction 1 for the terms that raise the score most, and -1 for those that lower it most. */
function wordsFigure(title: string, { aim, weights, spell }: TermWeights, direction: number): Html {
  const strongest = [...weights.keys()]
    .filter((term) => direction * weights[term] > 0)
    .sort((a, b) => direction * (weights[b] - weights[a]))
    .slice(0, MAX_WORDS);
  const weightOf = (term: number): number => weights[term] * aim.scale;
  const bars = strongest.map((term) => ({
    label: spell(term),
    value: Math.abs(weightOf(term)),
    text: formatAmong(weightOf(term), Math.abs(weightOf(strongest[0]))),
  }));
  return figure(title, barChart(bars));
}

function figuresOf({ task, label }: ModelFile, column: string, terms: TermWeights): (() => Html)[] {
  const sides: [string, number][] =
    task === 'regression'
      ? [
          [`a higher ${label.column}`, 1],
          [`a lower ${label.column}`, -1],
        ]
      : task === 'binary'
        ? [
            [`that ${positiveCase(label)}`, 1],
            ['the opposite', -1],
          ]
        : [[terms.aim.class?.name ?? '', 1]];
  return sides.map(
    ([outcome, direction]) =>
      () =>
        wordsFigure(`${clip(column)} suggests ${clip(outcome)}`, terms, direction),
  );
}

/** The words and word pairs with the greatest weights, for the text that the model relies on most. */
export function tellingWordsPart({ model, diagnostics: { importance } }: ReportedModel): Content {
  const drawn = groupsOf(model.features)
    .map((group) => ({
      ...group,
      share: sum(importance.slice(group.first, group.first + group.features.length)),
    }))
    .filter(({ share }) => share >= MIN_IMPORTANCE)
    .sort((a, b) => b.share - a.share)
    .flatMap(({ transformer, features }) =>
      features.flatMap((feature, member) => {
        const terms = transformer.terms(features, member);
        return terms ? figuresOf(model, transformer.columns(feature)[0], terms) : [];
      }),
    );
  if (drawn.length === 0) return null;
  const cut = drawn.length > MAX_FIGURES && ` These are the first ${MAX_FIGURES} of ${drawn.length} lists.`;
  return html`<h4>Telling words</h4>
    ${note(['The words and word pairs with the greatest weights in the score of a text. In a longer text each counts for less.', cut])}
    ${figures(drawn.slice(0, MAX_FIGURES).map((draw) => draw()))}`;
}
