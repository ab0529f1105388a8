/** As both a CSV field and a SQL name are quoted: a quote inside is doubled. */
export function doubleQuoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** A column's name in SQL that people will read. It goes bare only with an underscore, which rules out a keyword. */
export function sqlName(name: string): string {
  return /^[a-z]\w*_\w+$/i.test(name) ? name : doubleQuoted(name);
}
