import * as df from 'durable-functions';
import { runTaskGroup } from '../orchestrations/fan-out.js';
import { scoreFiles } from '../orchestrations/score-files.js';
import { trainRun } from '../orchestrations/train-run.js';
import './notify.js';

df.app.orchestration('trainRun', trainRun);
df.app.orchestration('scoreBatch', scoreFiles);
df.app.orchestration('runTaskGroup', runTaskGroup);
// What version 1 calls it.
df.app.orchestration('runBatch', runTaskGroup);
