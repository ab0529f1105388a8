import { UserError } from '../errors.js';
import type { BlobInfo } from './store.js';

/** Azure's rules, kept in a folder too, so that what works on a laptop works when deployed. */
const CONTAINER_NAME = /^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$/;
const MAX_NAME_LENGTH = 1024;
/** A backslash separates folders on Windows and in Azure URLs. */
const FORBIDDEN_CHARACTER = /[\\\p{Cc}]/u;

export interface BlobAddress {
  container: string;
  name: string;
}

export function badBlobPath(path: string, reason: string): UserError {
  const shown = JSON.stringify(path.length > 120 ? `${path.slice(0, 120)}...` : path);
  return new UserError('bad-blob-path', `${shown} is not a valid path in the store: ${reason}.`);
}

function checkParts(path: string, parts: string[]): void {
  if (parts.some((part) => part === '' || part === '.' || part === '..')) {
    throw badBlobPath(path, 'write it as container/name, with no empty, "." or ".." part');
  }
}

/** Splits the beginning of a path. Its last part may be empty or incomplete. */
export function splitPrefix(prefix: string): BlobAddress {
  const [container, ...parts] = prefix.split('/');
  if (!CONTAINER_NAME.test(container)) {
    throw badBlobPath(prefix, 'begin with a container name of 3 to 63 lowercase letters, digits and hyphens');
  }
  const name = parts.join('/');
  if (name.length > MAX_NAME_LENGTH) throw badBlobPath(prefix, `use at most ${MAX_NAME_LENGTH} characters`);
  if (FORBIDDEN_CHARACTER.test(name)) throw badBlobPath(prefix, 'remove backslashes and control characters');
  checkParts(prefix, parts.slice(0, -1));
  return { container, name };
}

/** Splits `<container>/<blob name>`, refusing any name that could lead out of its container. */
export function splitPath(path: string): BlobAddress {
  const address = splitPrefix(path);
  checkParts(path, address.name.split('/'));
  return address;
}

export function byPath(a: BlobInfo, b: BlobInfo): number {
  return a.path < b.path ? -1 : 1;
}
