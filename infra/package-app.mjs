// Lays out .deploy/, the folder that azd zips and uploads.
import path from 'node:path';
import { buildDeploymentPackage } from 'fanfold/deploy';

const app = path.join(import.meta.dirname, '..');
await buildDeploymentPackage(app, path.join(app, '.deploy'));
