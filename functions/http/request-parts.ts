import type { HttpRequest } from '@azure/functions';
import type * as z from 'zod';
import { messageOf, UserError } from '../../shared/errors.js';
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
    const cause = text.trim() === '' ? 'it is empty' : messageOf(error).replace(/\s+/g, ' ');
    throw new UserError('bad-json', `The body must be JSON, but ${cause}.`);
  }
}

/** @param part Names the part of the request in errors. */
export function validate<T>(schema: z.ZodType<T> | undefined, value: unknown, part: string): T {
  if (!schema) return undefined as T;
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const place = path.length > 0 ? `"${path.join('.')}" in the ${part}` : `The ${part}`;
  throw new UserError('bad-request', `${place} is not valid: ${message}.`);
}
