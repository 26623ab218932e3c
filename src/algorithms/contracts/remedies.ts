export const REMEDY_NAMES = ['mild', 'careful', 'whole-mild', 'whole', 'whole-careful', 'plain'] as const;
export type Remedy = (typeof REMEDY_NAMES)[number];

interface Changes {
  readonly how: string;
  readonly mildPenalties?: boolean;
  /** HiGHS in place of our own simplex method, every MIP twice at the strictest tolerance, and no strengthening. */
  readonly careful?: boolean;
  /** The extensive form in place of the method. */
  readonly whole?: boolean;
  /** No transform at all, in case one is the cause. */
  readonly plain?: boolean;
}

/** What a run tries once an attempt has gone wrong, in the order of their names. All but the last also scale. */
export const REMEDIES: Readonly<Record<Remedy, Changes>> = {
  mild: { how: 'with mild penalties', mildPenalties: true },
  careful: { how: 'more carefully', careful: true },
  'whole-mild': { how: 'as the extensive form with mild penalties', mildPenalties: true, whole: true },
  whole: { how: 'as the extensive form', whole: true },
  'whole-careful': { how: 'as the extensive form, more carefully', careful: true, whole: true },
  plain: { how: 'as it is written', plain: true },
};
