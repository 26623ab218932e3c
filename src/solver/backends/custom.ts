/** A user's own solver, behind the least that it could have. The guards above it check what they can of its answers. */
import { pathToFileURL } from 'node:url';
import { messageOf } from '../../model/errors.js';
import { hasIntegers, type LinearModel } from '../../model/linear-model.js';
import { dot } from '../../model/vectors.js';
import type { Backend, Found, RunSettings, RunStatus, Session } from './backend.js';

const STATUSES = ['optimal', 'infeasible', 'unbounded', 'infeasible-or-unbounded', 'time-limit', 'failed'] as const;

export interface SolverRequest {
  /** A search may end once its objective is within either gap of its bound. */
  readonly relativeGap: number;
  readonly absoluteGap: number;
  /** Added to the objective, and so part of what the relative gap refers to. */
  readonly constant: number;
  /** After this long a search should end with `time-limit`. */
  readonly seconds?: number;
  /** A feasible solution, which may be ignored. */
  readonly start?: Float64Array;
}

export interface SolverAnswer {
  readonly status: (typeof STATUSES)[number];
  /** One for each column: the optimum, or after `time-limit` the best solution if there is one. */
  readonly values?: ArrayLike<number>;
  /** Of an LP's optimum: by how much its objective rises with each row's binding side. */
  readonly duals?: ArrayLike<number>;
  /** With integers: no solution lies below it. The constant is part of it. */
  readonly bound?: number;
}

/** What the module of `--solver FILE` exports by default. */
export interface Solver {
  readonly name: string;
  /** Minimises. It must not change the model, and must have its answer when it returns. */
  solve(model: LinearModel, request: SolverRequest): SolverAnswer;
}

export async function loadCustom(file: string): Promise<Backend> {
  const { default: solver } = (await import(pathToFileURL(file).href)) as { default?: Partial<Solver> };
  if (typeof solver?.solve !== 'function' || typeof solver.name !== 'string')
    throw new Error('its default export must be an object with a name and a function solve');
  return { name: solver.name, open: (model, settings) => new CustomSession(solver as Solver, model, settings) };
}

class CustomSession implements Session {
  private found?: Found;
  private proven = -Infinity;

  constructor(
    private readonly solver: Solver,
    private readonly model: LinearModel,
    private readonly settings?: RunSettings,
  ) {}

  run(own?: RunSettings): RunStatus {
    const {
      relativeGap = 0,
      absoluteGap = 0,
      constant = 0,
      seconds,
      start,
      withoutCosts,
    } = { ...this.settings, ...own };
    const model = withoutCosts ? { ...this.model, cost: new Float64Array(this.model.cost.length) } : this.model;
    const { status, values, duals, bound } = this.ask(model, { relativeGap, absoluteGap, constant, seconds, start });
    const { rows, columns } = model.matrix;
    const [isSolved, isInteger] = [status === 'optimal', hasIntegers(model)];
    if (isSolved && isInteger && !Number.isFinite(bound))
      throw this.fault('has given an optimum with integers no bound');
    const primal =
      isSolved || (status === 'time-limit' && values) ? this.numbers('values', values, columns) : undefined;
    this.proven = bound ?? -Infinity;
    this.found = primal && {
      objective: constant + dot(model.cost, primal),
      primal,
      duals: isSolved && !isInteger ? this.numbers('duals', duals, rows) : new Float64Array(rows),
    };
    return status;
  }

  optimum(): Found {
    return this.found as Found;
  }

  incumbent(): Found | undefined {
    return this.found;
  }

  bound(): number {
    return this.proven;
  }

  matrixChanged(): void {}

  dispose(): void {}

  private ask(model: LinearModel, request: SolverRequest): SolverAnswer {
    let answer: SolverAnswer | undefined;
    try {
      answer = this.solver.solve(model, request);
    } catch (error) {
      throw this.fault(`has failed: ${messageOf(error)}`);
    }
    if (STATUSES.includes(answer?.status)) return answer;
    throw this.fault(`must return, and not promise, an object whose status is one of ${STATUSES.join(', ')}`);
  }

  private numbers(field: string, given: ArrayLike<number> | undefined, count: number): Float64Array {
    const numbers = Float64Array.from(given ?? []);
    if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
    throw this.fault(`must give ${count} finite ${field}`);
  }

  private fault(what: string): Error {
    return new Error(`the solver ${this.solver.name} ${what}`);
  }
}
