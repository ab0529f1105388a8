// How a model's scores, which are sums, become its predictions.
import type { Graph, Value } from '../onnx/graph.js';

/** What a model's contributions add up to: the prediction itself, its log-odds (or the logit of a class), or its logarithm. */
export type ContributionScale = 'prediction' | 'logit' | 'log';

export interface Link {
  /** Turns scores into predictions, in place. Shape: rows x outputs. */
  apply(scores: Float64Array, outputs: number): void;
  /** The same in ONNX. */
  onnx(graph: Graph, scores: Value): Value;
  scale: ContributionScale;
  /** What a score is, for a model's description. */
  scoreName: string;
}

const identity: Link = {
  apply: () => {},
  onnx: (_graph, scores) => scores,
  scale: 'prediction',
  scoreName: 'prediction',
};

const sigmoid: Link = {
  apply(scores) {
    for (let i = 0; i < scores.length; i++) scores[i] = 1 / (1 + Math.exp(-scores[i]));
  },
  onnx: (graph, scores) => graph.op('Sigmoid', [scores]),
  scale: 'logit',
  scoreName: 'log-odds of the positive class',
};

const softmax: Link = {
  apply(scores, outputs) {
    for (let first = 0; first < scores.length; first += outputs) {
      const end = first + outputs;
      let greatest = -Infinity;
      let total = 0;
      for (let i = first; i < end; i++) greatest = Math.max(greatest, scores[i]);
      for (let i = first; i < end; i++) total += scores[i] = Math.exp(scores[i] - greatest);
      for (let i = first; i < end; i++) scores[i] /= total;
    }
  },
  onnx: (graph, scores) => graph.op('Softmax', [scores]),
  scale: 'logit',
  scoreName: 'logit of a class',
};

const log: Link = {
  apply(scores) {
    for (let i = 0; i < scores.length; i++) scores[i] = Math.exp(scores[i]);
  },
  onnx: (graph, scores) => graph.op('Exp', [scores]),
  scale: 'log',
  scoreName: 'logarithm of the prediction',
};

/** By the name that model files use. Stored trees say `sigmoid` where stored linear models say `logit`. */
export const LINKS = { identity, sigmoid, logit: sigmoid, softmax, log };

export type LinkName = keyof typeof LINKS;
export const LINK_NAMES = Object.keys(LINKS) as LinkName[];
