import { hasIntegers, modelSize, relaxed, type LinearModel } from '../model/linear-model.js';
import type { Backend, Session } from './backends/backend.js';
import { BACKENDS, type BackendChoice } from './backends/backends.js';
import { hasCrossedBounds } from './duality.js';
import { GuardedLp } from './guards/guarded-lp.js';
import { GuardedMip } from './guards/guarded-mip.js';
import { hazardOf, widestRow } from './guards/hazard.js';
import { KernelLp, type KernelSetting } from './kernel/kernel-lp.js';
import { KernelMip } from './kernel/kernel-mip.js';
import { TallLp } from './kernel/tall-lp.js';
import type { LpAlgorithm, LpSolver, Solvers } from './solver.js';
import { SOLVER_TUNING } from './tuning.js';

const isSparse = ({ matrix }: LinearModel): boolean => matrix.rows > SOLVER_TUNING.denseRows;

export interface SolverChoices extends Partial<BackendChoice> {
  /** Without it, every QP is left to its caller's fallback. */
  readonly quadratic?: boolean;
  /** Solves every MIP twice at the strictest tolerance, and by default does without the kernel. */
  readonly careful?: boolean;
  readonly kernel?: boolean;
}

/** Solvers for one host. */
export async function loadSolvers({
  backend = 'embedded',
  file,
  quadratic = false,
  ...choices
}: SolverChoices = {}): Promise<Solvers> {
  const chosen = await BACKENDS[backend]({ quadratic, file });
  // QPs only shape steps, and the embedded solver is the one that may crash on them without harm.
  const forQps = quadratic && !chosen.quadratic ? await BACKENDS.embedded({ quadratic }) : chosen;
  return solversOn({ ...chosen, quadratic: forQps.quadratic?.bind(forQps) }, choices);
}

/** Gives each model to the kernel or to the backend, by its shape. */
export function solversOn(given: Backend, { careful = false, kernel = !careful }: SolverChoices = {}): Solvers {
  const sessions = new Set<Session>();
  const backend = tracked(given, sessions);
  const guardedLp = (model: LinearModel): GuardedLp => new GuardedLp(backend, model, { use: 'warm' });
  const guardedMip = (model: LinearModel): GuardedMip =>
    new GuardedMip(
      backend,
      model,
      modelSize(model.matrix) <= SOLVER_TUNING.smallMipSize ? { use: 'small' } : {},
      careful,
    );
  const tallLps: TallLp[] = [];
  const kernels: KernelSetting = {
    createFallback: guardedLp,
    isSparse,
    living: new Set(),
  };
  // The kernel's search has neither presolve nor cuts, which are where HiGHS goes wrong on extreme ranges.
  const needsPlainSearch = (model: LinearModel): boolean =>
    kernel && hasIntegers(model) && !isSparse(model) && hazardOf(widestRow(model), model.cost) === 'extreme';
  return {
    solves: 0,
    lp: (model) => (kernel ? new KernelLp(model, kernels) : guardedLp(model)),
    tall(model, envelopes = 0) {
      const lp = new TallLp(model, envelopes);
      lp.lower.set(model.columnLower.subarray(0, lp.lower.length));
      lp.upper.set(model.columnUpper.subarray(0, lp.upper.length));
      tallLps.push(lp);
      return lp;
    },
    mip: (model) =>
      (kernel && model.matrix.rows <= SOLVER_TUNING.kernelMipRows) || needsPlainSearch(model)
        ? new KernelMip(model, kernels, guardedMip)
        : guardedMip(model),
    solveOnce(model, options) {
      const settings = { algorithm: options.algorithm, fineCosts: options.fineCosts };
      const byBackend = (): GuardedMip => new GuardedMip(backend, model, settings, careful);
      const solver = needsPlainSearch(model) ? new KernelMip(model, kernels, byBackend) : byBackend();
      try {
        return solver.solve(options);
      } finally {
        solver.dispose();
      }
    },
    guessOptimum(model, seconds) {
      if (kernel && !isSparse(model)) return optimumOf(new KernelLp(model, kernels));
      return optimumWithin(backend, model, 'simplex', seconds / 2) ?? optimumWithin(backend, model, 'ipm', seconds / 2);
    },
    quadratic: (model, curvature) => backend.quadratic?.(model, curvature),
    dispose: () => [...kernels.living, ...tallLps, ...sessions].forEach((solver) => solver.dispose()),
  };
}

function optimumOf(lp: LpSolver): Float64Array | undefined {
  try {
    return lp.solve() === 'optimal' ? lp.primal : undefined;
  } finally {
    lp.dispose();
  }
}

/** The same backend, which keeps its open sessions in a set. */
function tracked(backend: Backend, sessions: Set<Session>): Backend {
  const open: Backend['open'] = (model, settings) => {
    const session = backend.open(model, settings);
    const dispose = session.dispose.bind(session);
    sessions.add(session);
    return Object.assign(session, { dispose: () => void (sessions.delete(session) && dispose()) });
  };
  return { ...backend, open };
}

/** An optimum that is found from scratch in so many seconds. Nothing is checked, so it serves only as a start. */
function optimumWithin(
  backend: Backend,
  model: LinearModel,
  algorithm: LpAlgorithm,
  seconds: number,
): Float64Array | undefined {
  if (hasCrossedBounds(model)) return undefined;
  const session = backend.open(relaxed(model), { algorithm, seconds });
  try {
    return session.run() === 'optimal' ? session.optimum().primal : undefined;
  } finally {
    session.dispose();
  }
}
