import { InputError } from './errors.js';
import { flatten, Variable, type Constraint, type Term } from './expression.js';
import type { RowType } from './problem.js';

export interface VariableOptions {
  /** By default 0. */
  readonly lower?: number;
  /** By default Infinity, or 1 for a binary. */
  readonly upper?: number;
  readonly type?: 'continuous' | 'integer' | 'binary';
  /** Its coefficient in the objective. */
  readonly cost?: number;
}

/** One stage of a model under construction. */
export interface Stage {
  variable(name: string, options?: VariableOptions): Variable;
  constraint(name: string, constraint: Constraint): void;
  /** Adds to the objective. */
  objective(term: Term): void;
}

export interface DraftColumn {
  readonly variable: Variable;
  readonly lower: number;
  readonly upper: number;
  readonly integer: boolean;
  cost: number;
}

export interface DraftRow {
  readonly type: RowType;
  readonly rhs: number;
  readonly coefficients: ReadonlyMap<Variable, number>;
}

/** Records a stage, and checks each statement as it is made. */
export class StageDraft implements Stage {
  readonly columns = new Map<string, DraftColumn>();
  readonly rows = new Map<string, DraftRow>();
  constant = 0;

  /** A recourse has the `first` stage before it, and `where` names its scenario. */
  constructor(
    private readonly first?: StageDraft,
    private readonly where = '',
  ) {}

  variable(name: string, options: VariableOptions = {}): Variable {
    this.claim('variable', name, (stage) => stage.columns);
    const place = `variable '${name}'${this.where}`;
    const { type = 'continuous' } = options;
    const { lower, upper, cost } = { lower: 0, upper: type === 'binary' ? 1 : Infinity, cost: 0, ...options };
    const stray = Object.keys(options).find((key) => !['lower', 'upper', 'type', 'cost'].includes(key));
    if (stray !== undefined) throw new InputError(`${place} has the unknown option '${stray}'`);
    if (!['continuous', 'integer', 'binary'].includes(type))
      throw new InputError(`${place} has the unknown type '${type}'`);
    if (!Number.isFinite(cost)) throw new InputError(`${place} has ${cost} as its cost`);
    if (typeof lower !== 'number' || typeof upper !== 'number' || !(lower < Infinity && upper > -Infinity)) {
      throw new InputError(`${place} has the bounds ${lower} and ${upper}`);
    }
    const variable = new Variable(name);
    this.columns.set(name, { variable, lower, upper, cost, integer: type !== 'continuous' });
    return variable;
  }

  constraint(name: string, constraint: Constraint): void {
    this.claim('constraint', name, (stage) => stage.rows);
    const place = `constraint '${name}'${this.where}`;
    if (!(constraint as Partial<Constraint> | undefined)?.type)
      throw new InputError(`${place} needs atMost, atLeast or equals`);
    const { coefficients, constant } = flatten(constraint.difference, place);
    for (const variable of coefficients.keys()) {
      if (!this.owns(variable) && !this.first?.owns(variable)) throw this.foreign(variable, place);
    }
    this.rows.set(name, { type: constraint.type, rhs: 0 - constant, coefficients });
  }

  objective(term: Term): void {
    const place = `the objective${this.where}`;
    const { coefficients, constant } = flatten(term, place);
    this.constant += constant;
    for (const [variable, cost] of coefficients) {
      const column = this.columns.get(variable.name);
      if (column?.variable === variable) column.cost += cost;
      else if (!this.first?.owns(variable)) throw this.foreign(variable, place);
      else
        throw new InputError(`${place} prices the first-stage variable '${variable.name}'; do that in the first stage`);
    }
  }

  private owns(variable: Variable): boolean {
    return this.columns.get(variable.name)?.variable === variable;
  }

  private foreign({ name }: Variable, place: string): InputError {
    const whose = this.first
      ? 'belongs to another scenario or model'
      : 'is a recourse variable, or belongs to another model';
    return new InputError(`${this.first ? '' : 'first-stage '}${place} uses '${name}', which ${whose}`);
  }

  private claim(kind: string, name: string, namesOf: (stage: StageDraft) => ReadonlyMap<string, unknown>): void {
    if (typeof name !== 'string' || name === '') throw new InputError(`a ${kind}${this.where} has no name`);
    if (namesOf(this).has(name) || (this.first && namesOf(this.first).has(name))) {
      throw new InputError(`there are two ${kind}s named '${name}'${this.where}`);
    }
  }
}
