import * as z from 'zod';
import { LIMITS } from '../../model/limits.js';
import { numeric, oneOf, SWITCH, wholeFrom, type Options } from './option.js';

/** Options that the methods read as they are, from the settings. The log keeps each under its name. */
export const SETTING_OPTIONS = {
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
    help: 'with integers, add implied variable bounds to the scenarios, or rounding cuts too',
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
  paths: {
    ...numeric('n', z.int().min(2).max(LIMITS.simulatedPaths), `a whole number from 2 to ${LIMITS.simulatedPaths}`),
    methods: ['sddp'],
    help: 'simulate the policy on this many paths (default: 1000)',
  },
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
