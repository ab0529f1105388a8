import type * as z from 'zod';
import type { LEARNERS, LearnerName } from '../shared/learners/index.js';
import type { TransformName } from '../shared/learners/transformed.js';
import type { Candidate, RecipeInput } from '../shared/recipe/schema.js';

/** The learners that cannot predict a number, and so take no `transform`. */
type ForClassesOnly = 'logistic';

/** Leaves out the index signature by which a schema says that it has no keys. */
type Named<Values> = {
  [Key in keyof Values as string extends Key ? never : Key]-?: NonNullable<Values[Key]>;
};

/** A learner's parameters, as its schema has them. */
export type LearnerParams<Name extends LearnerName> = Named<z.output<(typeof LEARNERS)[Name]['params']>> &
  (Name extends ForClassesOnly ? unknown : { transform: TransformName | 'none' });

type Range = NonNullable<Candidate['ranges']>[string];

/** The compiler would let any key pass where it expects `{}`. */
type Closed<Values> = keyof Values extends never ? never : Values;

interface Settings<Values> extends Pick<Candidate, 'draws'> {
  /** Parameters with one value. */
  params?: { [Key in keyof Values]?: Values[Key] };
  /** Every combination of these is tried. */
  grid?: { [Key in keyof Values]?: Values[Key][] };
  /** Parameters drawn at random from a range. */
  ranges?: Closed<{ [Key in keyof Values as number extends Values[Key] ? Key : never]?: Range }>;
}

/** A candidate whose parameters are those of its learner. */
export type TypedCandidate = {
  [Name in LearnerName]: { learner: Name } & Settings<LearnerParams<Name>>;
}[LearnerName];

type ModelInput = NonNullable<RecipeInput['models']>[number];

export type TypedRecipe = Omit<RecipeInput, 'models'> & {
  models?: (Omit<ModelInput, 'candidates'> & { candidates?: TypedCandidate[] })[];
};

/** Gives the recipe back. The compiler checks its keys, its learners, and each learner's parameters. */
export function defineRecipe(recipe: TypedRecipe): TypedRecipe {
  return recipe;
}
