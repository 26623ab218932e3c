/** What is asked once a run has ended: evidence for its check, and its prices. */
import * as z from 'zod';
import { indexVector, risk, vector } from './fields.js';

export const recourseWork = z.strictObject({
  kind: z.literal('recourse'),
  /** The user's first-stage columns. */
  point: vector,
  scenarios: indexVector,
  absoluteGap: z.number(),
  withDuals: z.boolean(),
});
export type RecourseWork = z.infer<typeof recourseWork>;

/** The decisions of some nodes, one after the other. It is for the final check, which trusts none of it. */
export const solvedNodes = z.strictObject({
  kind: z.literal('solved'),
  columns: vector,
  /** Of the nodes' rows, each as if it were sure to be reached. */
  duals: vector.optional(),
  /** The most by which the expected cost may be above the best, since MIPs stop at a gap. */
  slack: z.number(),
});
export type SolvedNodes = z.infer<typeof solvedNodes>;

export const nodesWork = z.strictObject({
  kind: z.literal('nodes'),
  /** Triples of a stage, an outcome and the future after it. */
  nodes: indexVector,
  /** For each node its incoming state, and then its outgoing one unless the path ends there. */
  states: vector,
});

export const rivalWork = z.strictObject({
  kind: z.literal('rival'),
  seconds: z.number(),
  /** In place of the expected-value problem: the extensive form. */
  whole: z.boolean().optional(),
  /** Or else the first stage alone at these costs, within a box. */
  descent: z.strictObject({ slopes: vector, lower: vector, upper: vector }).optional(),
});

export type RivalWork = z.infer<typeof rivalWork>;

export const ROUTES = ['whole-form', 'cuts'] as const;
export type Route = (typeof ROUTES)[number];

export const pricesWork = z.strictObject({
  kind: z.literal('prices'),
  /** The root's decision, which should be nearly optimal. */
  point: vector,
  /** The values of all nodes' integer columns, in tree order. */
  integers: vector,
  routes: z.array(z.enum(ROUTES)),
  risk: risk.optional(),
});
export type PricesWork = z.infer<typeof pricesWork>;

/** Of the extensive form as minimised, node after node in tree order, without the rows and columns that CVaR adds. */
const prices = z.strictObject({
  kind: z.literal('prices'),
  /** The objective, and the magnitude of its terms. */
  objective: z.number(),
  magnitude: z.number(),
  columns: vector,
  /** Each node's own cost, and what that counts for in the objective. */
  costs: vector,
  costWeights: vector,
  rowDuals: vector,
  reducedCosts: vector,
});
export type Prices = z.infer<typeof prices>;

export const pricesOrCause = z.discriminatedUnion('kind', [
  prices,
  z.strictObject({ kind: z.literal('unpriced'), cause: z.string() }),
]);
