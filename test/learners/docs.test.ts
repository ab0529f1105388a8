import { readFileSync } from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { LEARNER_NAMES, learnerNamed } from '../../shared/learners/index.js';

const PAGE = path.join(import.meta.dirname, '../../docs/learners.md');
const TABLE = /(<!-- parameters: ([\w-]+) -->).*?(<!-- end -->)/gs;

function allowedValues(schema: z.core.JSONSchema.JSONSchema): string {
  if (schema.anyOf) return schema.anyOf.map(allowedValues).join('; ');
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ');
  if (schema.type === 'boolean') return 'true, false';
  if (Array.isArray(schema.type)) return schema.type.join(' or ');
  const bounds = Object.entries({ minimum: '≥', exclusiveMinimum: '>', maximum: '≤', exclusiveMaximum: '<' })
    .filter(([key]) => Math.abs(schema[key] as number) < Number.MAX_SAFE_INTEGER)
    .map(([key, sign]) => `${sign} ${schema[key]}`);
  return `${schema.type} ${bounds.join(', ')}`;
}

function parameterTable(learner: string) {
  const rows = Object.entries<z.ZodType>(learnerNamed(learner).params.shape).map(([name, schema]) => {
    const json = z.toJSONSchema(schema, { io: 'input' });
    expect(json.description, `${learner}.${name}`).toBeTruthy();
    const fallback = schema.parse(undefined) ?? '';
    return `| \`${name}\` | ${fallback} | ${allowedValues(json)} | ${json.description} |`;
  });
  if (rows.length === 0) return 'It has no parameters.';
  return ['| parameter | default | values | meaning |', '|-|-|-|-|', ...rows].join('\n');
}

it("docs/learners.md has every learner's parameters (npm run docs:learners rewrites them)", async () => {
  const page = readFileSync(PAGE, 'utf8');
  expect([...page.matchAll(TABLE)].map((match) => match[2])).toEqual(LEARNER_NAMES);
  const fresh = page.replace(
    TABLE,
    (_, open, learner, close) => `${open}\n\n${parameterTable(learner)}\n\n${close}`,
  );
  await expect(await format(fresh, { ...(await resolveConfig(PAGE)), filepath: PAGE })).toMatchFileSnapshot(
    PAGE,
  );
});
