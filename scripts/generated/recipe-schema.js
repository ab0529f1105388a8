import * as z from 'zod';
import { learnerNamed, LEARNERS } from '#dist/shared/learners/index.js';
import { recipeSchema } from '#dist/shared/recipe/schema.js';

const toJsonSchema = (schema) => z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
const only = (properties) => ({ type: 'object', properties, additionalProperties: false });

/** The validator looks a learner's parameters up in the learner table. Here that lookup is an if-then. */
function parameterRule(learner, parameters) {
  const reference = (name) => ({ $ref: `#/definitions/${learner}/properties/${name}` });
  const list = ({ description }, name) => ({ description, type: 'array', items: reference(name) });
  const range = ({ description }, name) => ({
    description,
    type: 'object',
    properties: { min: reference(name), max: reference(name) },
  });
  return {
    if: { type: 'object', properties: { learner: { const: learner } }, required: ['learner'] },
    then: {
      type: 'object',
      properties: {
        params: { $ref: `#/definitions/${learner}` },
        grid: only(mapValues(parameters, list)),
        ranges: only(mapValues(parameters, range)),
      },
    },
  };
}

/** The JSON Schema of recipes, for editors. Rules that tie several keys together are left to the validator. */
export function recipeJsonSchema() {
  const { $schema, ...recipe } = toJsonSchema(recipeSchema);
  const definitions = mapValues(LEARNERS, (_, name) =>
    only(toJsonSchema(learnerNamed(name).params).properties),
  );
  const candidate = recipe.properties.models.items.properties.candidates.items;
  candidate.properties.learner.enum = Object.keys(LEARNERS);
  candidate.allOf = Object.entries(definitions).map(([name, { properties }]) =>
    parameterRule(name, properties),
  );
  return { $schema, title: 'Fanfold recipe', ...recipe, definitions };
}
