import highsModule, { type Model } from 'highs';
import { hasIntegers, modelSize, type LinearModel } from '../model/linear-model.js';
import { hazardOf, widestRow } from './hazard.js';
import { HighsLp, STRICT_OPTIONS } from './highs/lp.js';
import { HighsMip, LEAN_OPTIONS } from './highs/mip.js';
import type { Highs } from './highs/model.js';
import { solveQuadratic } from './highs/qp.js';
import { optimumWithin } from './highs/timed-lp.js';
import { HeadStart } from './kernel/head-start.js';
import { KernelLp, type KernelSetting } from './kernel/kernel-lp.js';
import { KernelMip } from './kernel/kernel-mip.js';
import { TallLp } from './kernel/tall-lp.js';
import type { LpSolver, Solvers } from './solver.js';

/** Up to this many rows the kernel's dense inverse beats its sparse factors and HiGHS; `npm run bench -- kernel` measures it. */
const KERNEL_ROWS = 1000;
/** The kernel's search has no cuts, and pays only where HiGHS's set-up is most of the time. */
const KERNEL_MIP_ROWS = 150;
/** Up to this size a MIP is small enough for `LEAN_OPTIONS`. */
const LEAN_MIP_SIZE = 20_000;
/** Devex pricing: steepest-edge weights would be computed afresh for every basis that a scenario brings. */
const WARM_OPTIONS = { simplex_dual_edge_weight_strategy: 1 };

const isSparse = ({ matrix }: LinearModel): boolean => matrix.rows > KERNEL_ROWS;

/** The package's types describe its CommonJS build, whose default export lies one level deeper. */
const loadRuntime: () => Promise<Highs> = highsModule as unknown as typeof highsModule.default;

let mainRuntime: Promise<Highs> | undefined;
/** HiGHS's QP solver can write out of bounds. So it gets a runtime of its own, which is thrown away if it does. */
let quadraticRuntime: Promise<{ highs?: Highs }> | undefined;

/** Solvers for one host. Without `quadratic`, every QP is left to its caller's fallback. */
export async function loadSolvers({
  quadratic = false,
  careful = false,
  kernel = !careful,
}: { quadratic?: boolean; careful?: boolean; kernel?: boolean } = {}): Promise<Solvers> {
  const runtime = await (mainRuntime ??= loadRuntime());
  const apart = quadratic ? await (quadraticRuntime ??= loadRuntime().then((highs) => ({ highs }))) : {};
  let models: Model[] = [];
  const highs: Highs = {
    createModel() {
      const model = runtime.createModel();
      models = [...models.filter(({ disposed }) => !disposed), model];
      return model;
    },
  };
  const highsLp = (model: LinearModel): HighsLp => new HighsLp(highs, model, WARM_OPTIONS);
  const highsMip = (model: LinearModel): HighsMip =>
    new HighsMip(highs, model, modelSize(model.matrix) <= LEAN_MIP_SIZE ? LEAN_OPTIONS : {}, careful);
  const tallLps: TallLp[] = [];
  const kernels: KernelSetting = {
    createFallback: highsLp,
    isSparse,
    headStart: (model) =>
      isSparse(model)
        ? new HeadStart(model.matrix.rows, (seconds) => optimumWithin(highs, model, 'ipm', seconds)?.basis)
        : undefined,
    living: new Set(),
  };
  // The kernel's search has neither presolve nor cuts, which are where HiGHS goes wrong on extreme ranges.
  const needsPlainSearch = (model: LinearModel): boolean =>
    kernel && hasIntegers(model) && !isSparse(model) && hazardOf(widestRow(model), model.cost) === 'extreme';
  return {
    solves: 0,
    lp: (model) => (kernel ? new KernelLp(model, kernels) : highsLp(model)),
    tall(model, envelopes = 0) {
      const lp = new TallLp(model, envelopes);
      lp.lower.set(model.columnLower.subarray(0, lp.lower.length));
      lp.upper.set(model.columnUpper.subarray(0, lp.upper.length));
      tallLps.push(lp);
      return lp;
    },
    mip: (model) =>
      (kernel && model.matrix.rows <= KERNEL_MIP_ROWS) || needsPlainSearch(model)
        ? new KernelMip(model, kernels, highsMip)
        : highsMip(model),
    solveOnce(model, options) {
      const settings = { solver: options.algorithm ?? 'choose', ...(options.fineCosts && STRICT_OPTIONS) };
      const byHighs = (): HighsMip => new HighsMip(highs, model, settings, careful);
      const solver = needsPlainSearch(model) ? new KernelMip(model, kernels, byHighs) : byHighs();
      try {
        return solver.solve(options);
      } finally {
        solver.dispose();
      }
    },
    guessOptimum(model, seconds) {
      if (kernel && !isSparse(model)) return optimumOf(new KernelLp(model, kernels));
      return (optimumWithin(highs, model, 'simplex', seconds / 2) ?? optimumWithin(highs, model, 'ipm', seconds / 2))
        ?.primal;
    },
    quadratic(model, curvature) {
      try {
        return apart.highs && solveQuadratic(apart.highs, model, curvature);
      } catch {
        return (quadraticRuntime = apart.highs = undefined);
      }
    },
    dispose: () => [...kernels.living, ...tallLps, ...models].forEach((solver) => solver.dispose()),
  };
}

function optimumOf(lp: LpSolver): Float64Array | undefined {
  try {
    return lp.solve() === 'optimal' ? lp.primal : undefined;
  } finally {
    lp.dispose();
  }
}
