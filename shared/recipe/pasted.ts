// What a web page, a chat or a word processor does to a recipe that is copied from it.

const FENCED = /^(\s*)(`{3,}|~{3,})[^\n]*(\n[^]*\n)[ \t]*\2\s*$/;
/** Spaces that YAML takes for letters. */
const ODD_SPACE = /[\u00a0\u2000-\u200a\u202f\u3000]/g;
const INVISIBLE = /[\u200b\u2060\ufeff]/g;
/** A line's indent and dashes, and any plain key with its colon and the space after it. */
const LINE_START =
  /^(?:[^\S\n]|[\u200b\u2060]|-(?=[^\S\n]))*(?:[\p{L}\p{N}_.]+:(?:[^\S\n]|[\u200b\u2060])+)?/gmu;

/** Drops a Markdown fence around the text, and mends the spaces that give YAML its structure. Lines keep their numbers. */
export function unpasted(text: string): string {
  return text
    .replace(FENCED, '$1$3')
    .replace(LINE_START, (start) => start.replace(INVISIBLE, '').replace(ODD_SPACE, ' '));
}

/** A sentence on what pasting may have left in text that is not valid YAML. Null if there is no trace of it. */
export function pastingFault(text: string): string | null {
  const traces: [RegExp, string][] = [
    [/^\s*(```|~~~)/, 'is a Markdown fence. Remove it, and whatever is outside the recipe'],
    [ODD_SPACE, 'has a no-break space, which YAML does not take for a space. Type it again'],
    [/[\u201c\u201d\u2018\u2019]/, 'has curly quotes, which YAML does not take for quotes. Type them again'],
  ];
  const lines = text.split('\n');
  for (const [pattern, finding] of traces) {
    const index = lines.findIndex((line) => line.search(pattern) >= 0);
    if (index >= 0) return `Line ${index + 1} ${finding}.`;
  }
  return null;
}
