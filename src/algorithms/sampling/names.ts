/** Those that draw scenarios without knowing their costs, and so give a problem that stands on its own. */
export const PLAIN_SAMPLERS = ['latin-hypercube', 'monte-carlo', 'antithetic'] as const;
export const SAMPLERS = [...PLAIN_SAMPLERS, 'importance', 'control-variates'] as const;
export type Sampler = (typeof SAMPLERS)[number];
