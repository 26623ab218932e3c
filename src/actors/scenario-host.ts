import { storedDualCount } from '../algorithms/benders/defaults.js';
import type { ScenarioTools } from '../algorithms/messages/task-kind.js';
import { kindOf, type Answer, type Reply, type Task, type Work } from '../algorithms/messages/tasks.js';
import { NodeSolvers } from '../algorithms/nested/node-solvers.js';
import type { HostSettings } from '../algorithms/planning/settings.js';
import { LinearRecourse } from '../algorithms/recourse/linear-recourse.js';
import type { Slice } from '../algorithms/shared/layout.js';
import { strengthenedCursor } from '../algorithms/strengthening/strengthened-cursor.js';
import { TightenedScenarios } from '../algorithms/strengthening/tightened-scenarios.js';
import { hasIntegers } from '../model/linear-model.js';
import type { Problem } from '../model/problem.js';
import { isMultistage } from '../model/problem.js';
import { ScenarioCursor } from '../model/stages.js';
import type { HostSetup } from '../protocol/messages.js';
import type { Solvers } from '../solver/solver.js';
import { ScenarioActors } from './scenario-actors.js';

/** Carries any number of scenario actors on one thread, and lends them one solver model for each kind of work. */
export class ScenarioHost {
  private readonly tools: ScenarioTools;
  private readonly servers = new Map<Work['kind'], (work: Work, batch: number, slice?: Slice) => Answer>();

  constructor(
    { problem, settings }: HostSetup,
    solvers: Solvers,
    nodes: () => NodeSolvers,
    noteRecourse?: ScenarioTools['noteRecourse'],
  ) {
    this.tools = { ...toolsFor(problem, settings, solvers, nodes), ...(noteRecourse && { noteRecourse }) };
  }

  perform({ request, batch, work, slice }: Task): Reply {
    const { tools, servers } = this;
    const before = tools.solvers.solves;
    const serve = servers.get(work.kind) ?? kindOf(work).serve(tools);
    servers.set(work.kind, serve);
    const answer = serve(work, batch, slice);
    return { request, batch, answer, solves: tools.solvers.solves - before };
  }
}

/** `share` is that of the host's memory which these scenarios may take. */
function toolsFor(
  problem: Problem,
  settings: HostSettings,
  solvers: Solvers,
  nodes: () => NodeSolvers,
  share = 1,
): ScenarioTools {
  const { layout } = settings;
  const cursor = new ScenarioCursor(problem);
  const storedDuals = isMultistage(problem) ? 0 : storedDualCount(cursor, settings);
  const { memoryOf } = new ScenarioActors(cursor.count / share, cursor.recourse, storedDuals > 0);
  let stronger: ScenarioCursor | undefined;
  const plain = (settings.strengthening ?? 'none') === 'none' || !hasIntegers(problem.core);
  const strengthened = (): ScenarioCursor => (plain ? cursor : (stronger ??= strengthenedCursor(problem)));
  let shared: LinearRecourse | undefined;
  const linear = (): LinearRecourse => (shared ??= new LinearRecourse(strengthened(), solvers));
  let own: TightenedScenarios | undefined;
  const tightened = (): TightenedScenarios => (own ??= new TightenedScenarios(linear(), solvers));
  const forPart = (part: Problem): ScenarioTools =>
    toolsFor(part, { layout: { ...layout, blocks: undefined } }, solvers, nodes, 1 / (layout.blocks ?? 1));
  const now = (): number => performance.now() / 1000;
  return {
    cursor,
    layout,
    solvers,
    memoryOf,
    storedDuals,
    strengthened,
    linear,
    tightened,
    nodes,
    now,
    forPart,
    noteRecourse: () => {},
  };
}
