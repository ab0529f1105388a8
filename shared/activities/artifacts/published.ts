import type { Warning } from '../../errors.js';
import type { ModelResult } from '../../runs/types.js';
import type { Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';

/** What became of one model of the run. */
export interface Published extends Pick<ModelResult, 'version' | 'path' | 'promotion' | 'drift'> {
  warnings: Warning[];
  /** Of the fit that was stored, which with a final fit is not the one that was tested. */
  asPublished: Pick<ModelResult, 'features' | 'rows' | 'finalFit'> &
    Pick<ModelResult['best'], 'coefficients'>;
}

export const publishedOf = (run: RunContext): Artifact<Published[]> => ofRun(run, 'published');
