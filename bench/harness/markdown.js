/**
 * @param {{title: string, rows?: Record<string, unknown>[], notes?: string[]}} section The keys of the rows are the
 *   table's headings, in the order in which they first appear.
 */
export function formatSection({ title, rows = [], notes = [] }) {
  const blocks = [`### ${title}`, ...(rows.length > 0 ? [formatTable(rows)] : []), ...notes];
  return `${blocks.join('\n\n')}\n`;
}

function formatTable(rows) {
  const headings = [...new Set(rows.flatMap(Object.keys))];
  const cells = rows.map((row) =>
    headings.map((heading) => String(row[heading] ?? '').replaceAll('|', '\\|')),
  );
  const widths = headings.map((heading, i) =>
    Math.max(3, heading.length, ...cells.map((line) => line[i].length)),
  );
  const line = (texts) => `| ${texts.map((text, i) => text.padEnd(widths[i])).join(' | ')} |`;
  return [headings, widths.map((width) => '-'.repeat(width)), ...cells].map(line).join('\n');
}

export const significant = (value, digits = 3) =>
  value >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits);

export const formatSeconds = (seconds) => (seconds === undefined ? '' : `${significant(seconds)} s`);

export const formatBytes = (bytes) => (bytes === undefined ? '' : `${Math.round(bytes / 2 ** 20)} MB`);

export const formatRatio = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}x`;
