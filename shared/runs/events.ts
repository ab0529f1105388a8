import type { PromotionDecision } from '../registry/promotion.js';
import { contentKey } from '../storage/content-key.js';
import type { EventType } from '../webhook-settings.js';
import type { RunSummary } from './listing.js';
import type { RunFailure } from './types.js';

interface AboutModel {
  model: string;
  version: number;
}

/** A feature, or the prediction, whose live values are unlike those of training. */
export interface DriftFinding {
  /** Null for the prediction. */
  feature: string | null;
  psi: number;
  message: string;
}

/** The `data` of each type of event. */
export interface EventData {
  'run.succeeded': RunSummary & { warnings: { code: string; message: string }[]; report: string };
  /** Also for a run that was cancelled, as its `status` then says. */
  'run.failed': RunSummary & { error: RunFailure };
  /** `runId` is null when a person moved the champion. */
  'model.promoted': AboutModel &
    Partial<Omit<PromotionDecision, 'promoted' | 'held'>> & {
      previous: number | null;
      action: 'promote' | 'rollback';
      by: string;
      runId: string | null;
    };
  'model.held': AboutModel & Omit<PromotionDecision, 'promoted' | 'despite'> & { runId: string };
  'model.drifted': AboutModel & { day: string; rows: number; findings: DriftFinding[] };
  /** `batchId` and `version` are null for a file that was refused before a batch began. */
  'batch.failed': {
    batchId: string | null;
    model: string;
    version: number | null;
    data: string[];
    error: RunFailure;
  };
}

export type AppEvent = {
  [Type in EventType]: { id: string; type: Type; timestamp: string; data: EventData[Type] };
}[EventType];

/**
 * @param identity With the type, it tells this event from all others. The same event always gets the same id.
 * @param timestamp When it happened, in ISO 8601.
 */
export function eventOf<Type extends EventType>(
  type: Type,
  identity: unknown[],
  timestamp: string,
  data: EventData[Type],
): AppEvent {
  return { id: `msg_${contentKey(type, identity)}`, type, timestamp, data } as AppEvent;
}
