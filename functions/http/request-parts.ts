import type { HttpRequest } from '@azure/functions';
import * as z from 'zod';
import { messageOf, suggest, UserError } from '../../shared/errors.js';
import { MEBIBYTE } from '../../shared/units.js';

/** Stops reading at the limit, and does not begin if the declared length is past it. */
export async function readBytes(request: HttpRequest, maxBytes: number): Promise<Buffer> {
  const check = (size: number): void => {
    if (size <= maxBytes) return;
    throw new UserError(
      'body-too-large',
      `The body is over this route's limit of ${maxBytes / MEBIBYTE} MiB. Send less, or put large files straight into Blob storage.`,
    );
  };
  check(Number(request.headers.get('content-length') ?? 0));

  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (request.body ?? []) as AsyncIterable<Uint8Array>) {
    check((size += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new UserError('bad-request', 'The body is not UTF-8 text. Send it encoded as UTF-8.');
  }
}

export function parseJson(bytes: Uint8Array): unknown {
  const text = decodeText(bytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === '') throw new UserError('bad-json', 'The body is empty. Send a JSON object.');
    const cause = messageOf(error).replace(/\s+/g, ' ');
    throw new UserError('bad-json', `The body is not JSON: ${cause}. Check its quotes and brackets.`);
  }
}

/** The Functions host's own query parameters: a function key, and the name of one. */
const HOST_PARAMETERS = ['code', 'clientid'];

const keysOf = (schema: z.ZodType | undefined): string[] =>
  schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];

/** Refuses an unknown parameter, since passing over `?verison=2` or `?dryRun=true` would do what was not asked. */
export function checkQueryKeys(
  schema: z.ZodType | undefined,
  query: URLSearchParams,
  body?: z.ZodType,
): void {
  const known = keysOf(schema);
  const stray = [...query.keys()].find(
    (key) => !known.includes(key) && !HOST_PARAMETERS.includes(key.toLowerCase()),
  );
  if (stray === undefined) return;
  const remedy = keysOf(body).includes(stray)
    ? 'Put it in the JSON body.'
    : suggest(stray, known) || 'Leave it out.';
  throw new UserError('bad-request', `This route takes no "${stray}" in the query. ${remedy}`);
}

/** For a route that takes no body, which would otherwise pass over `{"version": 1}`. Some clients always send `{}`. */
export function checkNoBody(bytes: Buffer, query: z.ZodType | undefined): void {
  const text = bytes.toString().trim();
  if (/^(\{\s*\}|null)?$/.test(text)) return;
  const [key] = text.startsWith('{') ? Object.keys(parseJson(bytes) as object) : [];
  if (key === undefined) throw new UserError('bad-request', 'This route takes no body. Send none.');
  const remedy = keysOf(query).includes(key) ? 'Put it in the query.' : 'Leave it out.';
  throw new UserError('bad-request', `This route takes no "${key}" in the body. ${remedy}`);
}

/** Words for the faults to which a schema gives none of its own. They follow "is not valid: ". */
function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type': {
      const keys =
        issue.inst instanceof z.ZodObject ? ` with keys among: ${keysOf(issue.inst).join(', ')}` : '';
      const names: Record<string, string> = {
        array: 'a list',
        object: `an object${keys}`,
        int: 'a whole number',
        boolean: 'true or false',
      };
      const remedy = `give ${names[issue.expected] ?? `a ${issue.expected}`}`;
      return issue.input === undefined ? `it is missing, so ${remedy}` : remedy;
    }
    case 'invalid_value':
      return `choose from ${issue.values.join(', ')}`;
    case 'too_small':
      return `${issue.origin === 'number' ? 'it' : 'its length'} must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`;
    case 'too_big':
      return `${issue.origin === 'number' ? 'it' : 'its length'} must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}`;
    case 'unrecognized_keys': {
      const remedy = suggest(issue.keys[0], issue.inst instanceof z.ZodObject ? keysOf(issue.inst) : []);
      return `"${issue.keys[0]}" is an unknown key. ${remedy}`.trim();
    }
    default:
      return undefined;
  }
}

/** @param part Names the part of the request in errors. */
export function validate<T>(schema: z.ZodType<T> | undefined, value: unknown, part: string): T {
  if (!schema) return undefined as T;
  const parsed = schema.safeParse(value, { error: describeIssue });
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const place = path.length > 0 ? `"${path.join('.')}" in the ${part}` : `The ${part}`;
  throw new UserError('bad-request', `${place} is not valid: ${message}${/[.?]$/.test(message) ? '' : '.'}`);
}
