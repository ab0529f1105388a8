import * as z from 'zod';
import { softwareVersion } from '../../shared/software.js';
import { MEBIBYTE } from '../../shared/units.js';
import { statusOfUserError, type Problem } from './problem.js';
import { declaredRoutes, DEFAULT_MAX_BODY_BYTES, route, type Route } from './route.js';

const problemSchema = (): z.ZodType<Problem> =>
  z.object({
    type: z.literal('about:blank'),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe('The cause and the remedy.'),
    code: z.string().describe('A stable name for the kind of fault.'),
  });

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.BaseSchema {
  const converted = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  delete converted.$schema;
  return converted;
}

function parametersIn(place: 'path' | 'query', schema: z.ZodType | undefined): object[] {
  if (!schema) return [];
  const { properties = {}, required = [] } = jsonSchema(schema, 'input');
  return Object.entries(properties).map(([name, property]) => ({
    name,
    in: place,
    required: place === 'path' || required.includes(name),
    schema: property,
  }));
}

function requestBodyOf({ body, rawBody, maxBodyBytes = DEFAULT_MAX_BODY_BYTES }: Route): object | undefined {
  const schemas = body ? { 'application/json': body } : rawBody;
  if (!schemas) return undefined;
  const content = Object.entries(schemas).map(
    ([type, schema]) => [type, { schema: jsonSchema(schema, 'input') }] as const,
  );
  return {
    required: true,
    description: `At most ${maxBodyBytes / MEBIBYTE} MiB.`,
    content: Object.fromEntries(content),
  };
}

function responsesOf({ summary, reply, errors = {} }: Route): object {
  const problem = { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } };
  const codesWith = (status: number): string[] =>
    Object.keys(errors).filter((code) => statusOfUserError(code, errors) === status);
  const faults = Object.values(errors).map(
    (status) => [status, { description: codesWith(status).join(', '), content: problem }] as const,
  );
  return {
    [reply.status ?? 200]: {
      description: summary,
      content: { [reply.contentType ?? 'application/json']: { schema: jsonSchema(reply.schema, 'output') } },
    },
    ...Object.fromEntries(faults),
    default: { description: 'Any other fault.', content: problem },
  };
}

function operationOf(declaration: Route): object {
  const headers = Object.entries(declaration.headers ?? {}).map(([name, description]) => ({
    name,
    in: 'header',
    description,
    schema: { type: 'string' },
  }));
  return {
    operationId: declaration.name,
    summary: declaration.summary,
    parameters: [
      ...parametersIn('path', declaration.params),
      ...parametersIn('query', declaration.query),
      ...headers,
    ],
    requestBody: requestBodyOf(declaration),
    responses: responsesOf(declaration),
    security: declaration.anonymous ? [] : undefined,
  };
}

function openApiDocument(routes: readonly Route[]): Record<string, unknown> {
  const paths: Record<string, Record<string, object>> = {};
  for (const declaration of routes.filter(({ path }) => path.startsWith('api/'))) {
    const path = `/${declaration.path.replace('{*', '{')}`;
    (paths[path] ??= {})[declaration.method.toLowerCase()] = operationOf(declaration);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Fanfold', version: softwareVersion() },
    // Relative to this document, wherever the app has mounted it.
    servers: [{ url: '..' }],
    security: [{ functionKey: [] }],
    paths,
    components: {
      securitySchemes: { functionKey: { type: 'apiKey', in: 'header', name: 'x-functions-key' } },
      schemas: { Problem: jsonSchema(problemSchema(), 'output') },
    },
  };
}

route({
  name: 'getOpenApi',
  method: 'GET',
  path: 'api/openapi.json',
  summary: 'This description of the API.',
  reply: { schema: z.record(z.string(), z.unknown()) },
  handle: () => Promise.resolve({ body: openApiDocument(declaredRoutes()) }),
});
