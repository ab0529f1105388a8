/** Markup that is safe to place in a page. Everything else is escaped on its way in. */
export class Html {
  constructor(readonly markup: string) {}
}

/** `false`, `null` and `undefined` leave nothing, so `condition && part` reads as it should. */
export type Content = Html | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function toMarkup(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'string') return content.replace(/[&<>"']/g, (character) => ENTITIES[character]);
  if (typeof content === 'number') return String(content);
  return content ? content.map(toMarkup).join('') : '';
}

const unindented = new WeakMap<TemplateStringsArray, string[]>();

/** A template whose values are escaped, in text and in quoted attributes alike. */
export function html(template: TemplateStringsArray, ...values: Content[]): Html {
  let parts = unindented.get(template);
  if (!parts) {
    parts = template.map((part) => part.replace(/\n\s*/g, ' '));
    unindented.set(template, parts);
  }
  let markup = parts[0];
  for (let i = 0; i < values.length; i++) markup += toMarkup(values[i]) + parts[i + 1];
  return new Html(markup);
}
