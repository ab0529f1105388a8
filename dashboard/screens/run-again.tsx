import type { JSX } from 'preact';
import type { Recipe } from '../../shared/recipe/schema.js';
import { api } from '../api.js';
import { RecipeEditor } from '../parts/recipe-editor.js';
import { Heading, Loaded } from '../parts/states.js';
import { useResource } from '../requests.js';
import { links } from '../routes.js';
import { uploadAt, type Upload } from '../upload.js';
import { TrainScreen } from './train.js';

/** The file of a recipe that the form can show: one model, of a file that was dropped here. */
export function droppedFileOf({ name, data, models, derive, join }: Recipe): Upload | null {
  const [{ name: model, formula, features }] = models;
  const isPlain = models.length === 1 && model === name && !formula && !features && !derive && !join;
  return isPlain && data.length === 1 ? uploadAt(data[0]) : null;
}

export function RunAgainScreen({ id }: { id: string }): JSX.Element {
  const resource = useResource(() => api.recipeOf(id), id);
  const upload = resource.value && droppedFileOf(resource.value);
  if (upload) return <TrainScreen earlier={{ upload, recipe: resource.value! }} />;
  return (
    <>
      <Heading title="Run again" back={{ href: links.run(id), label: 'Run' }} />
      <Loaded resource={resource}>{(recipe) => <RecipeEditor recipe={recipe} />}</Loaded>
    </>
  );
}
