import { closest, distance } from 'fastest-levenshtein';

/**
 * A fault in what the user supplied: usage, recipe or data. Its message names the cause and the remedy.
 * It is never retried and never printed with a stack.
 */
export class UserError extends Error {
  override readonly name: string = 'UserError';

  /** @param code A stable kebab-case name for the kind of fault, such as `unknown-column`. */
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Thrown out of running work once its run has been cancelled. */
export class CancelledError extends Error {
  override readonly name = 'CancelledError';

  constructor() {
    super('The run was cancelled.');
  }
}

/** Something the user should know that does not stop the work. */
export interface Warning {
  code: string;
  message: string;
}

export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)) || 'Unknown error';
}

/** The plain words of a file system error: `permission denied` out of `EACCES: permission denied, open 'x'`. */
export function reasonOf(error: unknown): string {
  return messageOf(error).replace(/^\w+: |,.*/gs, '');
}

const MAX_CHOICES_LISTED = 12;

/** The closing sentence of an error about an unknown name: the nearest valid one, or else the choices. */
export function suggest(given: string, choices: readonly string[]): string {
  if (choices.length === 0) return '';
  const folded = choices.map((choice) => choice.toLowerCase());
  const nearest = closest(given.toLowerCase(), folded);
  const hint = `"${choices[folded.indexOf(nearest)]}"`;
  if (distance(given.toLowerCase(), nearest) <= Math.max(2, given.length / 2)) return `Did you mean ${hint}?`;
  if (choices.length <= MAX_CHOICES_LISTED) return `Choose from: ${choices.join(', ')}.`;
  return `The nearest is ${hint}.`;
}
