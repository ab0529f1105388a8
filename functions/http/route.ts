import { app, type HttpRequest, type HttpResponseInit, type InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';
import type * as z from 'zod';
import { messageOf, UserError } from '../../shared/errors.js';
import { redactSecrets } from '../../shared/runs/secrets.js';
import { MEBIBYTE } from '../../shared/units.js';
import { getServices, type Services } from '../services.js';
import { problemResponse, statusOfUserError } from './problem.js';
import { checkNoBody, checkQueryKeys, parseJson, readBytes, validate } from './request-parts.js';

export const DEFAULT_MAX_BODY_BYTES = MEBIBYTE;

export interface RouteCall<Params, Query, Body> {
  params: Params;
  query: Query;
  body: Body;
  /** The body as sent. */
  bytes: Buffer;
  request: HttpRequest;
  services: Services;
  /** `df.getClient(context)` works where the route is `durable`. */
  context: InvocationContext;
}

export interface RouteReply<Reply> {
  body: Reply;
  /** Default: the declared status. */
  status?: number;
  headers?: Record<string, string>;
}

export interface Route<Params = unknown, Query = unknown, Body = unknown, Reply = unknown> {
  /** The function's name, and the operation's id in the OpenAPI document. */
  name: string;
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Such as `api/runs/{id}`. A last segment `{*name}` takes the rest of the path. */
  path: string;
  summary: string;
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  /** Optional request headers that the handler reads, with their descriptions. */
  headers?: Record<string, string>;
  /** A JSON body. */
  body?: z.ZodType<Body>;
  /** A body that the handler parses itself: a schema, for the OpenAPI document only, by media type. */
  rawBody?: Record<string, z.ZodType>;
  /** Default: 1 MiB. */
  maxBodyBytes?: number;
  reply: {
    /** Default: 200. */
    status?: number;
    /** Types the handler's reply and documents it. */
    schema: z.ZodType<Reply>;
    /** Default: JSON. With any other type the handler's body, a string or bytes, is sent as it is. */
    contentType?: string;
  };
  /** The status of each `UserError` code that is not a plain 400, such as `{ 'unknown-run': 404 }`. */
  errors?: Record<string, number>;
  /** Binds the Durable client. */
  durable?: boolean;
  /** Needs no function key. Only for replies that hold no data. */
  anonymous?: boolean;
  /** Import heavy modules in here: every start of the app, and of the CLI, loads the declarations. */
  handle(this: void, call: RouteCall<Params, Query, Body>): Promise<RouteReply<NoInfer<Reply>>>;
}

const declared: Route[] = [];
let mountPoint: string | undefined;

/** Puts the routes declared from now on under `<name>/`, and names their functions `<name>-...`. */
export function mountRoutesUnder(name: string): void {
  mountPoint = name;
}

/** The URL to which the declared paths are relative, without a closing slash. For requests to `api/...`. */
export function baseUrl(request: HttpRequest): string {
  const { origin, pathname } = new URL(request.url);
  if (!mountPoint) return origin;
  return origin + pathname.slice(0, pathname.toLowerCase().indexOf(`/${mountPoint}/api/`)) + `/${mountPoint}`;
}

export function declaredRoutes(): readonly Route[] {
  return declared;
}

/** Registers an HTTP function that validates its request, answers faults with problem documents, and is documented. */
export function route<Params, Query, Body, Reply>(declaration: Route<Params, Query, Body, Reply>): void {
  declared.push(declaration);
  app.http(mountPoint ? `${mountPoint}-${declaration.name}` : declaration.name, {
    methods: [declaration.method],
    route: mountPoint ? `${mountPoint}/${declaration.path}` : declaration.path,
    authLevel: declaration.anonymous ? 'anonymous' : 'function',
    extraInputs: declaration.durable ? [df.input.durableClient()] : [],
    handler: (request, context) =>
      answer(declaration, request, context).catch((error: unknown) => explain(error, declaration, context)),
  });
}

async function answer(
  declaration: Route,
  request: HttpRequest,
  context: InvocationContext,
): Promise<HttpResponseInit> {
  const { body: bodySchema, rawBody, maxBodyBytes = DEFAULT_MAX_BODY_BYTES, reply } = declaration;
  const params = validate(declaration.params, { ...request.params }, 'path');
  // A link to the dashboard may pick up parameters on its way.
  if (!declaration.anonymous) checkQueryKeys(declaration.query, request.query, bodySchema);
  const query = validate(declaration.query, Object.fromEntries(request.query), 'query');
  const bytes = await readBytes(request, maxBodyBytes);
  if (!bodySchema && !rawBody) checkNoBody(bytes, declaration.query);
  const body = bodySchema && validate(bodySchema, parseJson(bytes), 'body');

  const services = await getServices();
  const outcome = await declaration.handle({ params, query, body, bytes, request, services, context });
  return {
    status: outcome.status ?? reply.status ?? 200,
    headers: {
      'Content-Type': reply.contentType ?? 'application/json',
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
      ...outcome.headers,
    },
    body: reply.contentType ? (outcome.body as string | Uint8Array) : JSON.stringify(outcome.body),
  };
}

function explain(error: unknown, declaration: Route, context: InvocationContext): HttpResponseInit {
  if (error instanceof UserError) {
    return problemResponse(statusOfUserError(error.code, declaration.errors), error.code, error.message);
  }
  context.error(redactSecrets((error instanceof Error && error.stack) || messageOf(error)));
  const detail = `The server failed. Try again; its log has the cause, under invocation ${context.invocationId}.`;
  return problemResponse(500, 'internal-error', detail);
}
