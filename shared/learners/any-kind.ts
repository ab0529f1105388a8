import * as z from 'zod';
import { UserError } from '../errors.js';
import type { AnyKind, ModelKind } from './model-kind.js';

/** A kind for each model of a union, under the name that the model has in `kind`. */
export type KindTable<Model extends { kind: string }> = { [Each in Model as Each['kind']]: ModelKind<Each> };

/** Hands each model to its own kind, and stands in for the parts that the kind lacks. */
export function anyKindOf<Model extends { kind: string }>(table: KindTable<Model>): AnyKind<Model> {
  const kinds = table as unknown as Record<string, ModelKind<Model>>;
  const [first, ...others] = Object.values(kinds).map(({ schema }) => schema);
  return {
    schema: z.discriminatedUnion('kind', [first, ...others]),
    faultIn: (model, problem) => kinds[model.kind].faultIn(model, problem),
    predict: (model, problem, matrix) => kinds[model.kind].predict(model, problem, matrix),
    stepsPerRow: (model, problem) => kinds[model.kind].stepsPerRow(model, problem),
    contributions(model, problem, matrix) {
      const { contributions } = kinds[model.kind];
      if (contributions) return contributions(model, problem, matrix);
      throw new UserError(
        'not-explainable',
        `A model of the kind "${model.kind}" cannot explain its predictions. Ask without "explain", or train with another learner.`,
      );
    },
    importance: (model, problem) =>
      kinds[model.kind].importance?.(model, problem) ?? problem.features.map(() => 0),
    importanceMeaning: (model) =>
      kinds[model.kind].importanceMeaning ?? 'This kind of model does not say what it relies on.',
    describe: (model, problem) =>
      kinds[model.kind].describe?.(model, problem) ?? `A model of the kind "${model.kind}" has no text form.`,
    coefficients: (model, problem) => kinds[model.kind].coefficients?.(model, problem),
    onnx(model, problem, graph, values) {
      const { onnx } = kinds[model.kind];
      if (onnx) return onnx(model, problem, graph, values);
      throw new UserError(
        'not-exportable',
        `A model of the kind "${model.kind}" has no ONNX form. Export it as JSON, or train with another learner.`,
      );
    },
  };
}
