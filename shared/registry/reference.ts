import { suggest, UserError } from '../errors.js';
import { aliasedVersion, CHAMPION, type Catalog } from './catalog.js';

/** Always means the newest version, so it cannot be moved. */
export const LATEST = 'latest';

export interface ModelReference {
  name: string;
  /** A version number or an alias. */
  selector: number | string;
}

/** `3` and `v3` are version numbers; anything else is an alias. */
export function parseSelector(text: string): number | string {
  return /^v?\d+$/.test(text) ? Number(text.replace('v', '')) : text;
}

/**
 * Reads `name` (the champion), `name@3` or `name@alias`.
 *
 * @param version A version or alias that was given apart from the name.
 */
export function parseReference(text: string, version?: number | string): ModelReference {
  const at = text.indexOf('@');
  if (at < 0) return { name: text, selector: parseSelector(String(version ?? CHAMPION)) };
  if (version !== undefined) {
    throw new UserError(
      'two-versions',
      `${JSON.stringify(text)} already names a version. Give the version once.`,
    );
  }
  return { name: text.slice(0, at), selector: parseSelector(text.slice(at + 1)) };
}

export function selectVersion(catalog: Catalog, { name, selector }: ModelReference): number {
  const newest = catalog.versions.length;
  if (selector === LATEST) return newest;
  if (typeof selector === 'number') {
    if (Number.isInteger(selector) && selector >= 1 && selector <= newest) return selector;
    const choices = newest === 1 ? 'It has only version 1.' : `Choose from 1 to ${newest}.`;
    throw new UserError('unknown-version', `The model "${name}" has no version ${selector}. ${choices}`);
  }
  const version = aliasedVersion(catalog, selector);
  if (version !== null) return version;
  const hint = suggest(selector, [...Object.keys(catalog.aliases), LATEST]);
  throw new UserError(
    'unknown-alias',
    `The model "${name}" has no alias ${JSON.stringify(selector)}. ${hint}`,
  );
}
