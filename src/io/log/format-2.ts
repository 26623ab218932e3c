/** Reads the header of formats 1 and 2 as today's. What is spelt out here is frozen. */
import * as z from 'zod';
import { layout } from '../../protocol/setup-schema.js';
import { logHeader, type LogHeader } from './records.js';

const cvar = z.looseObject({ alpha: z.number(), weight: z.number() });

/** Format 2 had a field for each kind of risk, and SDDP's most hosts in place of its batches. */
const setup = z
  .looseObject({
    problem: z.looseObject({ cvar: cvar.optional() }),
    settings: z.looseObject({ layout, valueAtRisk: z.number().optional(), nestedRisk: cvar.optional() }),
  })
  .transform(
    ({ problem: { cvar: program, ...problem }, settings: { valueAtRisk, nestedRisk, ...settings }, ...rest }) => {
      const mixed = program ?? nestedRisk;
      const { groups, batches } = settings.layout;
      return {
        ...rest,
        problem: { ...problem, neutral: program?.neutral },
        settings: {
          ...settings,
          ...(mixed && { risk: { measure: 'cvar', level: mixed.alpha, weight: mixed.weight } }),
          ...(valueAtRisk !== undefined && { risk: { measure: 'var', level: valueAtRisk, weight: 1 } }),
          ...(settings.method === 'sddp' && { layout: { ...settings.layout, batches: groups }, mostHosts: batches }),
        },
      };
    },
  );

export const formatTwoHeader: z.ZodType<LogHeader> = z
  .looseObject({ setup })
  .transform((header): unknown => header)
  .pipe(logHeader);
