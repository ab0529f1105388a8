import * as z from 'zod';
import { seed } from '../trees/params.js';

export const networkParams = z.strictObject({
  hiddenLayers: z.int().min(1).max(8).default(2).describe('The layers between the inputs and the outputs.'),
  hiddenUnits: z.int().min(1).max(1024).default(64).describe('The units in each of those layers.'),
  embeddingSize: z
    .int()
    .min(1)
    .max(32)
    .optional()
    .describe(
      'How many inputs a number becomes. A category gets up to twice as many. Default: 4, 2 past 64 features and 1 past 128.',
    ),
  maxBins: z
    .int()
    .min(1)
    .max(255)
    .default(32)
    .describe(
      "The straight pieces of each number's learned curve, cut at its quantiles. 1 learns only a scale.",
    ),
  maxSteps: z
    .int()
    .min(1)
    .max(10_000_000)
    .default(2000)
    .describe('The most steps, each on one batch. It bounds the time of a fit.'),
  maxEpochs: z
    .int()
    .min(1)
    .max(100_000)
    .default(150)
    .describe('The most passes over the rows. The lower of the two limits holds.'),
  batchSize: z.int().min(1).max(4096).default(128).describe('The rows in each step.'),
  stepSize: z.number().gt(0).max(1).default(0.01).describe('The learning rate at the top of its cycle.'),
  weightDecay: z
    .number()
    .min(0)
    .max(1)
    .default(0.2)
    .describe('Each step shrinks the weights by this times the learning rate.'),
  dropout: z
    .number()
    .min(0)
    .max(0.9)
    .default(0.15)
    .describe('The share of hidden units that each training row goes without.'),
  labelSmoothing: z
    .number()
    .min(0)
    .max(0.5)
    .optional()
    .describe(
      'For classes: the share of each label that is spread over all classes, by their sizes. Default: 0.002, or 10 / rows if that is less.',
    ),
  earlyStopping: z
    .boolean()
    .default(true)
    .describe(
      'Hold out a tenth of the training rows, keep the weights that did best on them, and stop once a quarter of the steps has brought no better ones.',
    ),
  seed,
});
export type NetworkParams = z.infer<typeof networkParams>;
