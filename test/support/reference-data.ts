import { existsSync } from 'node:fs';
import path from 'node:path';

/** Real public data sets, kept outside the repository. Tests that need them skip where they are absent. */
const root = process.env.FANFOLD_REFERENCE_DATA ?? path.join(import.meta.dirname, '../../../shared/data');

export const hasReferenceData = existsSync(root);
export const referenceData = (name: string) => path.resolve(root, name);
