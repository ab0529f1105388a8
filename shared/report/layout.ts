import { readFile } from 'node:fs/promises';
import type { Warning } from '../errors.js';
import { builtFile, softwareVersion } from '../software.js';
import { clip, countOf } from './format.js';
import { Html, html, type Content } from './html.js';

/** A report has no script and loads nothing. The policy makes a browser hold it to that, wherever it is opened. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

export async function page(title: string, subtitle: string, body: Content): Promise<string> {
  const styles = await readFile(builtFile('report/report.css'), 'utf8');
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${clip(title)} · Fanfold report</title>
        <link rel="icon" href="data:," />
        ${new Html(`<style>${styles}</style>`)}
      </head>
      <body>
        <header>
          <h1>${clip(title, 200)}</h1>
          <p class="note">${subtitle}</p>
        </header>
        <main>${body}</main>
        <footer class="note">Made by Fanfold ${softwareVersion()}</footer>
      </body>
    </html>`.markup;
}

export function section(id: string, title: string, content: Content): Html {
  return html`<section id="${id}">
    <h2>${title}</h2>
    ${content}
  </section>`;
}

export function figure(title: string, chart: Content, note?: string): Html {
  return html`<figure>
    <figcaption>${clip(title, 120)}</figcaption>
    ${chart}${note && html`<p class="note">${note}</p>`}
  </figure>`;
}

/** Figures side by side, as many as fit. */
export function figures(items: Content[]): Content {
  return items.some(Boolean) && html`<div class="figures">${items}</div>`;
}

export function note(text: Content): Html {
  return html`<p class="note">${text}</p>`;
}

/** Folded away on screen, and laid out in print. */
export function folded(summary: string, content: Content): Html {
  return html`<details>
    <summary>${summary}</summary>
    ${content}
  </details>`;
}

export interface Tile {
  label: string;
  value: string;
  detail?: Content;
}

export function tiles(items: Tile[]): Html {
  const cells = items.map(
    ({ label, value, detail }) =>
      html`<div>
        <dt>${label}</dt>
        <dd>${value}${detail && html`<small>${detail}</small>`}</dd>
      </div>`,
  );
  return html`<dl class="tiles">${cells}</dl>`;
}

export interface TableColumn<Row> {
  heading: string;
  cell: (row: Row, index: number) => Content;
  /** `number` aligns right and never wraps; `wide` takes the spare width. */
  kind?: 'number' | 'wide' | 'name';
  /** Left out on a phone. */
  optional?: boolean;
}

/** Scrolls sideways where it does not fit, by keyboard too. */
export function table<Row>(rows: readonly Row[], columns: TableColumn<Row>[]): Html {
  const classes = columns.map(
    ({ kind = '', optional }) => (kind || optional) && html` class="${kind}${optional && ' optional'}"`,
  );
  const headings = columns.map(({ heading }, i) => html`<th${classes[i]}>${heading}</th>`);
  const body = rows.map(
    (row, index) =>
      html`<tr>
        ${columns.map(({ cell }, i) => html`<td${classes[i]}>${cell(row, index)}</td>`)}
      </tr>`,
  );
  return html`<div class="scroll" tabindex="0">
    <table>
      <thead>
        <tr>
          ${headings}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>
  </div>`;
}

const WARNINGS_SHOWN = 5;
const MAX_WARNINGS = 100;

export function warningList(warnings: Warning[]): Content {
  if (warnings.length === 0) return null;
  const list = (from: number, to: number): Html =>
    html`<ul>
      ${warnings.slice(from, to).map(({ message }) => html`<li>${clip(message, 1000)}</li>`)}
    </ul>`;
  const shown = warnings.length > 1.5 * WARNINGS_SHOWN ? WARNINGS_SHOWN : warnings.length;
  const hidden = Math.min(warnings.length, MAX_WARNINGS) - shown;
  return html`<aside class="warnings">
    <strong>${countOf(warnings.length, 'warning')}</strong>
    ${list(0, shown)} ${hidden > 0 && folded(`${hidden} more`, list(shown, MAX_WARNINGS))}
  </aside>`;
}
