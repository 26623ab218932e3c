import type { StageModel } from '../../model/problem.js';
import type { Numbers } from '../../model/vectors.js';
import type { SharedModel } from './nodes.js';

/** Turns a node's solution back into the file's own variables and constraints. */
export class FileNames {
  constructor(private readonly shared: SharedModel) {}

  /**
   * Every variable of the subproblem, in the file's order. `state` is the incoming state, which for stage 0 is the
   * initial one, and `decisions` has the stage's columns after its first ones.
   */
  primal(
    { problem: { core, firstColumns } }: StageModel,
    state: Numbers,
    decisions: Numbers,
    inputs: ReadonlyMap<string, number>,
  ): Map<string, number> {
    const { incoming, parameters } = this.shared.roles;
    const own = new Map(core.columnNames.slice(firstColumns).map((name, j) => [name, decisions[j]]));
    const valueOf = (name: string): number => {
      const place = incoming.get(name);
      return place === undefined ? (parameters.get(name) ?? inputs.get(name) ?? own.get(name) ?? NaN) : state[place];
    };
    return new Map(this.shared.model.variables.map((name) => [name, valueOf(name)]));
  }

  /** Of one number for each of the stage's rows, those of the constraints that the file names. Bounds are no rows. */
  dual(ofRows: Numbers): Map<string, number> {
    const { core, namedRows } = this.shared.subproblem;
    return new Map(namedRows.map((row) => [core.rowNames[row], ofRows[row]]));
  }
}
