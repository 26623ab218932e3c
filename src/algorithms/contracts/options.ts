import * as z from 'zod';
import { DECOMPOSITIONS, METHODS, numeric, oneOf, SWITCH, wholeFrom, type Given, type Options } from './option.js';

/** Options that `plan` turns into a method, a gap, a quorum, a layout and a starting point. */
export const PLAN_OPTIONS = {
  method: {
    ...oneOf(['auto', ...METHODS]),
    default: 'auto',
    help: 'the method, where dd is dual decomposition and ph progressive hedging',
  },
  gap: {
    ...numeric('g', z.number().min(0).lt(1), 'a number from 0 to below 1'),
    help: 'relative gap to prove (default: 1e-5, or 1e-4 with integers)',
  },
  async: { ...SWITCH, methods: DECOMPOSITIONS, help: 'go on once a quorum of scenarios has answered' },
  quorum: {
    ...numeric('share', z.number().gt(0).max(1), 'a number above 0, up to 1'),
    methods: DECOMPOSITIONS,
    help: 'that quorum (default: 0.7); implies --async',
  },
  batches: {
    ...wholeFrom(1),
    methods: DECOMPOSITIONS,
    help: 'units of dispatch; in a tree, the most threads that can be busy (default: 48, or 8 a thread)',
  },
  start: {
    schema: z.record(z.string(), z.number()).readonly(),
    expected: 'an object from column names to numbers',
    argument: { name: 'file', reads: 'text' },
    methods: ['benders', 'dd', 'ph'],
    help: 'start from the decision in this file',
  },
  cuts: {
    schema: z.union([z.enum(['single', 'multi']), z.int().min(1)]),
    expected: 'single, multi or a whole number from 1',
    argument: { name: 'groups', reads: 'either' },
    methods: ['benders', 'sddp'],
    help: 'single, multi or a number of groups',
  },
  bundles: { ...wholeFrom(1), methods: ['dd', 'ph'], help: 'solve the scenarios in this many bundles' },
} as const satisfies Options;

/** Options that the methods read as they are, from the settings. The log keeps each under its name. */
export const METHOD_OPTIONS = {
  duals: { ...SWITCH, help: 'add shadow prices and reduced costs, for the first stage and each scenario or node' },
  verify: {
    ...oneOf(['quick', 'full', 'none']),
    default: 'quick',
    help: 'the final check: within a tenth of the time, all of it however long that takes, or none',
  },
  nonanticipativity: {
    ...oneOf(['shared', 'explicit']),
    default: 'shared',
    methods: ['ef'],
    inTrees: ['shared'],
    help: 'shared first-stage columns, or copies tied by rows',
  },
  lpAlgorithm: { ...oneOf(['simplex', 'ipm']), methods: ['ef'], help: "HiGHS's algorithm, without integers" },

  strengthening: {
    ...oneOf(['none', 'bounds', 'cuts']),
    default: 'cuts',
    methods: ['benders', 'dd', 'ph'],
    inTrees: ['none'],
    help: 'with integers, add implied variable bounds to the scenarios, or rounding and flow-cover cuts too',
  },

  stabilization: {
    ...oneOf(['none', 'level', 'trust-region', 'proximal', 'in-out']),
    default: 'trust-region',
    methods: ['benders'],
    inTrees: ['none'],
    help: 'how trial points are kept near the best one; in-out with many integers',
  },
  accuracy: {
    ...oneOf(['on-demand', 'exact']),
    default: 'on-demand',
    methods: ['benders'],
    inTrees: ['exact'],
    help: 'exact solves every scenario at every point',
  },
  master: {
    ...oneOf(['tree', 'mip']),
    default: 'tree',
    methods: ['benders'],
    inTrees: ['mip'],
    help: "with integers: one branch-and-cut tree, or HiGHS's MIP solver again and again",
  },
  vnds: {
    ...oneOf(['auto', 'always', 'never']),
    default: 'auto',
    methods: ['benders'],
    inTrees: ['never'],
    help: 'with integers: variable neighbourhood decomposition search',
  },
  coveringCuts: {
    ...SWITCH,
    methods: ['benders'],
    inTrees: [false],
    help: 'add cuts for the columns that a cut hardly involves',
  },
  lagrangianCuts: {
    ...oneOf(['auto', 'none', 'strengthened', 'cross']),
    default: 'auto',
    methods: ['benders', 'sddp'],
    help: "with integers: cuts from the scenarios' MIPs, at the LP's multipliers or by cross decomposition",
  },
  paretoCuts: { ...SWITCH, methods: ['benders'], inTrees: [false], help: 'choose Pareto-optimal (Magnanti-Wong) cuts' },

  warmUp: {
    ...oneOf(['auto', 'always', 'never']),
    default: 'auto',
    methods: ['dd', 'ph'],
    help: "start from the LP relaxation's multipliers and bound",
  },
  dualSearch: {
    ...oneOf(['bundle', 'subgradient', 'volume', 'cutting-plane', 'interior-point']),
    default: 'bundle',
    methods: ['dd'],
    help: 'how the multipliers are chosen',
  },
  branching: {
    ...oneOf(['dantzig-wolfe', 'average', 'tender', 'none']),
    methods: ['dd'],
    inTrees: ['none'],
    help: 'what to branch on, by default by structure; none gives the root bound',
  },
  subproblemCuts: {
    ...oneOf(['none', 'feasibility', 'all']),
    default: 'feasibility',
    methods: ['dd'],
    inTrees: ['none'],
    help: 'which Benders-like cuts tighten the subproblems',
  },

  penalty: {
    ...oneOf(['adaptive', 'fixed', 'cost', 'sep']),
    default: 'adaptive',
    methods: ['ph'],
    help: 'the rule that sets the penalties',
  },
  rho: {
    ...numeric('value', z.number().positive(), 'a positive number'),
    default: 1,
    methods: ['ph'],
    help: "a factor on the rule's penalties; alone, the fixed penalty",
  },
  fixLag: { ...wholeFrom(1), methods: ['ph'], help: 'fix an integer column after this many iterations of agreement' },
  watsonWoodruff: { ...SWITCH, methods: ['ph'], help: 'fixing after a lag, slamming and cycle detection' },
  frankWolfe: { ...SWITCH, methods: ['ph'], help: "hedge over the scenarios' convex hulls, for the best bound" },
  handOver: { ...SWITCH, methods: ['ph'], inTrees: [false], help: 'close the gap by dual decomposition afterwards' },
  paths: { ...wholeFrom(2), methods: ['sddp'], help: 'simulate the policy on this many paths (default: 1000)' },
  cutSelection: {
    ...oneOf(['recent', 'none']),
    methods: ['sddp'],
    help: 'whether the backward pass skips cuts that have long been idle, as by default',
  },
  innerBound: {
    ...SWITCH,
    methods: ['sddp'],
    help: 'with few states: also bound the optimum from the other side, for sure',
  },
} as const satisfies Options;

/** How to solve. An option that the method would ignore is an error. */
export type MethodOptions = Given<typeof PLAN_OPTIONS & typeof METHOD_OPTIONS>;
