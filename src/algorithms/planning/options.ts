import * as z from 'zod';
import {
  DECOMPOSITIONS,
  METHODS,
  nameIn,
  numeric,
  oneOf,
  SWITCH,
  wholeFrom,
  type Given,
  type Options,
} from '../contracts/option.js';
import { SETTING_OPTIONS } from '../contracts/options.js';
import { DUAL_STABILIZERS, STABILIZERS } from '../cuts/stabilizers/stabilizers.js';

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
  presolve: {
    ...oneOf(['auto', 'always', 'never']),
    default: 'auto',
    inTrees: ['auto', 'never'],
    help: 'take defined columns, copies and bounds written as rows out of the stages; auto if that gains enough',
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

/** With those that name a policy, whose values are the ones registered. */
export const METHOD_OPTIONS = {
  ...SETTING_OPTIONS,
  stabilization: {
    ...nameIn(STABILIZERS),
    default: 'adaptive',
    methods: ['benders'],
    inTrees: ['none'],
    help: 'how trial points are kept near the best one; in-out with many integers',
  },
  dualSearch: {
    ...nameIn(DUAL_STABILIZERS),
    default: 'bundle',
    methods: ['dd'],
    help: 'how the multipliers are chosen',
  },
} as const satisfies Options;

/** How to solve. An option that the method would ignore is an error. */
export type MethodOptions = Given<typeof PLAN_OPTIONS & typeof METHOD_OPTIONS>;
