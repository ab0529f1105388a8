import type { SucceededRun } from '../../runs/types.js';
import { percent } from '../charts/plot.js';
import { countOf, formatCount, formatShare } from '../format.js';
import { html, type Html } from '../html.js';
import { note } from '../layout.js';

/** Where the rows went. */
export function rowsPart({ rows, rejectedRows, models, joins = [] }: SucceededRun): Html {
  const total = rows.read + rows.repeated;
  const fates = [
    { name: 'for training', count: rows.train, series: 0 },
    { name: 'for testing', count: rows.test, series: 2 },
    { name: 'filtered out', count: rows.filtered, series: 5 },
    { name: 'not sampled', count: rows.sampledOut, series: 6 },
    { name: 'without a target', count: rows.missingLabel, series: 4 },
    { name: 'rejected as malformed', count: rows.rejected, series: 1 },
  ].filter(({ count }) => count > 0);
  const remarks = [
    `${countOf(rows.read, 'row was', 'rows were')} read.`,
    rows.rejected === 0 && ' None was rejected.',
    rows.repeated > 0 && ` Sampling with replacement added ${countOf(rows.repeated, 'copy', 'copies')}.`,
    ...joins.map(
      ({ table, rows: all, matched }) =>
        html` Of ${countOf(all, 'row')}, ${formatCount(matched)} (${formatShare(matched / (all || 1))}) found
          a match in <code>${table}</code>.`,
    ),
    Object.values(models).some(({ finalFit }) => finalFit) &&
      ' After the test, the final fit learned from the test rows too.',
    rejectedRows && html` The rejected ones are listed, with reasons, in <code>${rejectedRows}</code>.`,
  ];
  return html`<h3>Where the rows went</h3>
    ${note(remarks)}
    <div class="flow" aria-hidden="true">
      ${fates.map(({ count, series }) => html`<i class="s${series}" style="width:${percent(count / total)}"></i>`)}
    </div>
    <ul class="legend large">
      ${fates.map(({ name, count, series }) => html`<li class="s${series}"><b>${formatCount(count)}</b> ${name} <small>${formatShare(count / total)}</small></li>`)}
    </ul>`;
}
