import { square } from '../../../model/exact.js';
import { modelSize, type LinearModel } from '../../../model/linear-model.js';
import { firstStage } from '../../../model/stages.js';
import type { Solvers } from '../../../solver/solver.js';
import type { LinearRecourse, SolvedRecourse } from '../scenarios/linear-recourse.js';
import { ScenarioWithCuts } from './scenario-with-cuts.js';

/** What a host may spend on scenarios' own models, and what one takes: a dense inverse, and copies of its data. */
const BYTES_FOR_MODELS = 200e6;
const BYTES = { perSquaredRow: 8, perEntry: 120 };
const ROWS_OF_CUTS = 60;

/** The scenarios on one host that have cuts of their own. Those that do not fit go without. */
export class ScenariosWithCuts {
  private readonly scenarios = new Map<number, ScenarioWithCuts>();
  private readonly first: LinearModel;
  private readonly room: number;

  constructor(
    private readonly shared: LinearRecourse,
    private readonly solvers: Solvers,
  ) {
    const { cursor, reduction } = shared;
    this.first = firstStage(cursor.problem);
    const rows = reduction.rows.length + ROWS_OF_CUTS;
    this.room =
      BYTES_FOR_MODELS / (BYTES.perSquaredRow * square(rows) + BYTES.perEntry * modelSize(cursor.recourse.matrix));
  }

  /** Solves a scenario that has cuts, and tightens it. Nothing, if the shared LP must stand in. */
  solve(scenario: number, point: Float64Array, rounds: number): SolvedRecourse | undefined {
    const own = this.scenarios.get(scenario);
    if (!own?.solve(point)) return undefined;
    for (let round = 0; round < rounds && own.separateCuts(point); round++) if (!own.solve(point)) return undefined;
    return own.solved;
  }

  /** The same, for a scenario that the shared LP has just solved, and that has no cuts yet. */
  begin(scenario: number, point: Float64Array, rounds: number): SolvedRecourse | undefined {
    if (rounds === 0 || this.scenarios.has(scenario) || this.scenarios.size >= this.room) return undefined;
    const own = new ScenarioWithCuts(this.shared, this.first, this.solvers);
    if (!own.separateCuts(point)) return undefined;
    this.scenarios.set(scenario, own);
    return this.solve(scenario, point, rounds - 1);
  }
}
