import * as z from 'zod';
import {
  BRANCHINGS,
  DUAL_SEARCHES,
  PENALTY_RULES,
  STABILIZATIONS,
  SUBPROBLEM_CUTS,
  type Settings,
} from '../algorithms/planning/settings.js';
import { scenarioCount } from '../model/distribution.js';
import { LIMITS } from '../model/limits.js';
import type { HostSetup, Setup } from './messages.js';
import { count, problem, vector } from './problem-schema.js';

const layout = z.object({ scenarios: count, groups: count, batches: count });

const common = {
  gap: z.number(),
  layout,
  quorum: z.number(),
  start: vector.optional(),
};

const dual = z.object({
  search: z.enum(DUAL_SEARCHES),
  branching: z.enum(BRANCHINGS),
  subproblemCuts: z.enum(SUBPROBLEM_CUTS),
});

const settings: z.ZodType<Settings> = z.discriminatedUnion('method', [
  z.object({
    ...common,
    method: z.literal('ef'),
    nonanticipativity: z.enum(['shared', 'explicit']),
    algorithm: z.enum(['choose', 'simplex', 'ipm']),
    valueAtRisk: z.number().optional(),
  }),
  z.object({
    ...common,
    method: z.literal('benders'),
    stabilization: z.enum(STABILIZATIONS),
    storedDuals: count,
    abandonPasses: z.boolean(),
    samples: z.array(count),
    paretoCuts: z.boolean(),
  }),
  z.object({ ...common, method: z.literal('dd'), dual }),
  z.object({
    ...common,
    method: z.literal('ph'),
    penalty: z.enum(PENALTY_RULES),
    rho: z.number(),
    fixLag: count.optional(),
    slamming: z.boolean(),
    cycleDetection: z.boolean(),
    frankWolfe: z.boolean(),
    handOver: z.boolean(),
    dual,
    consults: z.boolean(),
  }),
]);

function isLaidOut({ problem, settings }: HostSetup): boolean {
  const { scenarios, groups, batches } = settings.layout;
  const start = 'start' in settings ? settings.start : undefined;
  return (
    scenarios === scenarioCount(problem.distribution) &&
    scenarios <= LIMITS.scenarios &&
    [groups, batches].every((parts) => parts >= 1 && parts <= scenarios) &&
    (groups >= batches || batches % groups === 0) &&
    (!start || start.length === problem.firstColumns)
  );
}

const MISFIT = 'the settings do not fit the problem';

export const setup: z.ZodType<Setup> = z
  .object({ problem, settings, sampled: z.boolean().optional() })
  .refine(isLaidOut, MISFIT);

export const hostSetup: z.ZodType<HostSetup> = z
  .object({ problem, settings: z.union([settings, z.object({ method: z.literal('survey'), layout })]) })
  .refine(isLaidOut, MISFIT);
