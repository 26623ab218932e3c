import { joinScenarios } from '../../../model/extensive-form.js';
import { copyModel, relaxed, type LinearModel } from '../../../model/linear-model.js';
import { MatrixBuilder, multiply, type SparseMatrix } from '../../../model/matrix.js';
import { concatenate, filled, sequence } from '../../../model/vectors.js';
import type { LpSolver, Solvers } from '../../../solver/solver.js';
import type { Box } from '../../contracts/fields.js';
import type { LinearRecourse, SolvedRecourse } from '../scenarios/linear-recourse.js';
import { recourseLp } from '../scenarios/recourse-presolve.js';
import type { Inequality } from './inequality.js';
import { Separator } from './separator.js';

/** A cut is dropped once it has had no dual in this many solves. */
const IDLE_SOLVES = 12;
/** Cuts are rounded again, up to this many times. */
const HIGHEST_RANK = 3;
/** A round adds at most this many cuts, and a scenario keeps at most this many. */
const CUTS = { aRound: 40, most: 200 };

interface KeptCut {
  readonly inequality: Inequality;
  idle: number;
}

/**
 * One scenario's recourse LP with cuts of its own, over both stages' columns. They hold wherever the integer columns
 * are whole, so the LP's Benders cuts see integrality (Bodur, Dash, Günlük and Luedtke).
 */
export class ScenarioWithCuts {
  private cuts: KeptCut[] = [];
  private readonly recourse: LinearModel;
  private readonly technologyMatrix: SparseMatrix;
  private readonly constant: number;
  private readonly separator: Separator;
  /** T and the rows' sides, the cuts included. */
  private links: SparseMatrix;
  private sides: Box;
  private lp?: LpSolver;

  /** Of the scenario that `shared` has just solved. */
  constructor(
    private readonly shared: LinearRecourse,
    first: LinearModel,
    private readonly solvers: Solvers,
  ) {
    const { cursor } = shared;
    const { recourse, technologyMatrix } = cursor;
    this.recourse = {
      ...copyModel(relaxed(recourse)),
      matrix: { ...recourse.matrix, values: recourse.matrix.values.slice() },
    };
    this.links = this.technologyMatrix = { ...technologyMatrix, values: technologyMatrix.values.slice() };
    this.sides = { lower: this.recourse.rowLower, upper: this.recourse.rowUpper };
    this.constant = cursor.constant;
    this.separator = new Separator(joinScenarios(first, cursor, 1, () => 1).model, first.matrix);
  }

  /** Nothing until there are cuts. */
  get solved(): SolvedRecourse | undefined {
    return this.lp && { lp: this.lp, links: this.links, constant: this.constant };
  }

  /** Returns whether it has found an optimum. Anything else is left to the LP without cuts. */
  solve(point: Float64Array): boolean {
    const { lp, sides } = this;
    if (!lp) return false;
    const tender = multiply(this.links, point);
    for (let i = 0; i < tender.length; i++) {
      lp.model.rowLower[i] = sides.lower[i] - tender[i];
      lp.model.rowUpper[i] = sides.upper[i] - tender[i];
    }
    this.solvers.solves++;
    if (lp.solve() !== 'optimal') return false;
    const first = this.recourse.matrix.rows;
    this.cuts.forEach((cut, k) => (cut.idle = lp.duals[first + k] === 0 ? cut.idle + 1 : 0));
    return true;
  }

  /** Adds cuts against the last solution. Returns whether there were any, so that it must be solved again. */
  separateCuts(point: Float64Array): boolean {
    const { primal } = this.lp ?? this.shared.lp;
    const inRecourse = ({ columns }: Inequality): boolean => columns.some((column) => column >= point.length);
    const joint = concatenate(point, primal);
    const binding = this.cuts.filter(({ idle, inequality: { rank = 0 } }) => idle === 0 && rank < HIGHEST_RANK);
    const kept = sequence(0, this.cuts.length).filter((k) => this.cuts[k].idle < IDLE_SOLVES);
    const found = this.separator
      .separate(
        joint,
        binding.map(({ inequality }) => inequality),
      )
      .filter(inRecourse)
      .slice(0, Math.min(CUTS.aRound, CUTS.most - kept.length));
    if (found.length === 0) return false;
    this.cuts = [...kept.map((k) => this.cuts[k]), ...found.map((inequality) => ({ inequality, idle: 0 }))];
    this.rebuild(kept, point.length);
    return true;
  }

  private rebuild(kept: readonly number[], firstColumns: number): void {
    const { recourse, shared } = this;
    const [own, links] = [recourse.matrix, this.technologyMatrix].map((matrix) => {
      const builder = new MatrixBuilder(matrix.values.length);
      for (let i = 0; i < matrix.rows; i++) {
        builder.addRowOf(matrix, i);
        builder.endRow();
      }
      return builder;
    });
    for (const { inequality } of this.cuts) {
      for (const [k, column] of inequality.columns.entries()) {
        const value = inequality.values[k];
        if (column < firstColumns) links.add(column, value);
        else own.add(column - firstColumns, value);
      }
      own.endRow();
      links.endRow();
    }
    this.links = links.build(firstColumns);
    const limits = this.cuts.map(({ inequality }) => inequality.limit);
    const sides = (this.sides = {
      lower: concatenate(recourse.rowLower, filled(limits.length, -Infinity)),
      upper: concatenate(recourse.rowUpper, limits),
    });
    const model = {
      ...recourse,
      matrix: own.build(recourse.cost.length),
      rowLower: sides.lower.slice(),
      rowUpper: sides.upper.slice(),
    };
    const { rows } = recourse.matrix;
    if (!this.lp) {
      const { rowLower, rowUpper } = copyModel(shared.lp.model);
      this.lp = recourseLp({ ...recourse, rowLower, rowUpper }, shared.reduction, this.solvers);
      const basis = shared.lp.getBasis();
      if (basis) this.lp.setBasis(basis);
      this.lp.solve();
    }
    this.lp = this.lp.withRows(model, [...sequence(0, rows), ...kept.map((k) => rows + k)]);
  }
}
