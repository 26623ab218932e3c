import { CutOracle } from '../algorithms/benders/cut-oracle.js';
import { storedDualCount } from '../algorithms/benders/defaults.js';
import { BundleOracle } from '../algorithms/bundles/bundle-oracle.js';
import { polish } from '../algorithms/heuristics/polish.js';
import { repair } from '../algorithms/heuristics/repair.js';
import type { Answer, Reply, Task } from '../algorithms/messages/tasks.js';
import { CostOracle } from '../algorithms/recourse/cost-oracle.js';
import { LinearRecourse } from '../algorithms/recourse/linear-recourse.js';
import { OutcomeOracle } from '../algorithms/recourse/outcome-oracle.js';
import { scenariosOfBatch } from '../algorithms/shared/layout.js';
import { CornerOracle } from '../algorithms/tender/corner-oracle.js';
import { riskNeutral } from '../model/problem.js';
import { firstStage, ScenarioCursor } from '../model/stages.js';
import type { HostSetup } from '../protocol/messages.js';
import type { Solvers } from '../solver/solver.js';
import { ScenarioActors } from './scenario-actors.js';

/** Carries any number of scenario actors on one thread, and lends them one solver model for each kind of work. */
export class ScenarioHost {
  private readonly cursor: ScenarioCursor;
  private readonly actors: ScenarioActors;
  private readonly storedDuals: number;
  private linear?: LinearRecourse;
  private cutOracle?: CutOracle;
  private costOracle?: CostOracle;
  private cornerOracle?: CornerOracle;
  private outcomeOracle?: OutcomeOracle;
  private bundleOracle?: BundleOracle;

  constructor(
    private readonly setup: HostSetup,
    private readonly solvers: Solvers,
  ) {
    const { problem, settings } = setup;
    this.cursor = new ScenarioCursor(problem);
    this.storedDuals = storedDualCount(this.cursor, settings);
    this.actors = new ScenarioActors(this.cursor.count, this.cursor.recourse, this.storedDuals > 0);
  }

  perform(task: Task): Reply {
    const before = this.solvers.solves;
    const answer = this.answer(task);
    return { request: task.request, batch: task.batch, answer, solves: this.solvers.solves - before };
  }

  private answer({ batch, work }: Task): Answer {
    const { cursor, solvers } = this;
    const { layout } = this.setup.settings;
    const { memoryOf } = this.actors;
    const linear = (): LinearRecourse => (this.linear ??= new LinearRecourse(cursor, solvers));
    switch (work.kind) {
      case 'cuts':
        this.cutOracle ??= new CutOracle(linear(), layout, memoryOf, this.storedDuals);
        return this.cutOracle.answer(batch, work);
      case 'cost':
        this.costOracle ??= new CostOracle(cursor, linear, memoryOf, solvers);
        return this.costOracle.answer(scenariosOfBatch(layout, batch), work);
      case 'bundles':
        this.bundleOracle ??= new BundleOracle(cursor, layout, solvers);
        return this.bundleOracle.answer(work);
      case 'corners':
        this.cornerOracle ??= new CornerOracle(cursor, solvers);
        return this.cornerOracle.answer(scenariosOfBatch(layout, batch), work);
      case 'outcomes':
        this.outcomeOracle ??= new OutcomeOracle(new ScenarioCursor(riskNeutral(cursor.problem)), solvers);
        return this.outcomeOracle.answer(scenariosOfBatch(layout, batch), work);
      case 'repair':
        return { kind: 'suggestion', point: repair(firstStage(cursor.problem), work, solvers) };
      case 'polish':
        return { kind: 'suggestion', point: polish(cursor, work.integers, solvers) };
    }
  }
}
