import { UserError } from '../../shared/errors.js';

/** A segment such as `{id}`, `{id?}`, `{*rest}` or `{id:maxlength(8)}`. */
const PARAMETER = /^\{(?<star>\*{0,2})(?<name>\w+)(?::maxlength\((?<maxLength>\d+)\))?(?<optional>\?)?\}$/;

export interface RouteTemplate {
  /** Of the templates that match a path, the one whose rank sorts first is the most specific. */
  rank: string;
  match(segments: string[]): Record<string, string> | null;
}

export function splitUrlPath(pathname: string): string[] {
  try {
    return pathname.replace(/\/$/, '').split('/').slice(1).map(decodeURIComponent);
  } catch {
    throw new UserError('bad-request', 'The path is not valid percent-encoding. Write a literal % as %25.');
  }
}

/** ASP.NET's route templates, as far as the app uses them. Literal segments ignore case. */
export function parseRouteTemplate(template: string): RouteTemplate {
  const parts = template
    .split('/')
    .filter(Boolean)
    .map((text) => ({ text, parameter: PARAMETER.exec(text)?.groups }));
  if (parts.some(({ text, parameter }) => !parameter && text.includes('{'))) {
    throw new Error(`The embedded host does not support the route "${template}".`);
  }
  return {
    rank: parts.map(({ parameter }) => (parameter ? (parameter.star ? 2 : 1) : 0)).join(''),
    match(segments) {
      const params: Record<string, string> = {};
      for (const [i, { text, parameter }] of parts.entries()) {
        const segment = segments[i] ?? '';
        if (!parameter) {
          if (segment.toLowerCase() !== text.toLowerCase()) return null;
        } else if (parameter.star) {
          return segment ? { ...params, [parameter.name]: segments.slice(i).join('/') } : params;
        } else if (segment) {
          if (segment.length > Number(parameter.maxLength ?? Infinity)) return null;
          params[parameter.name] = segment;
        } else if (!parameter.optional) return null;
      }
      return segments.length <= parts.length ? params : null;
    },
  };
}
