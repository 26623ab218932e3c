import { REMEDIES } from '../algorithms/contracts/remedies.js';
import { stabilizerOf } from '../algorithms/cuts/stabilizers/stabilizers.js';
import { NodeSolvers } from '../algorithms/methods/nested/node-solvers.js';
import { riskBeyond } from '../algorithms/risk/measures.js';
import { TUNING } from '../algorithms/tuning.js';
import { messageOf } from '../model/errors.js';
import { graphOf } from '../model/graph/build-graph.js';
import type { DownMessage, Question, HostSetup, UpMessage } from '../protocol/messages.js';
import { highsHasAborted, noteAbort, OUT_OF_MEMORY } from '../solver/backends/abort.js';
import type { BackendChoice } from '../solver/backends/backends.js';
import { SolverError, type Solvers } from '../solver/solver.js';
import { loadSolvers } from '../solver/solvers.js';
import { MasterActor } from './master-actor.js';
import { reinsOn, type Inbox } from './reins.js';
import { ScenarioHost } from './scenario-host.js';

function failureOf(error: unknown): UpMessage {
  return { type: 'failure', message: messageOf(error), model: error instanceof SolverError ? error.model : undefined };
}

/** A diagnosis only adds to a verdict that is proven, and so ends with what it has. */
function answerWithoutHighs(message: Question): UpMessage {
  return message.type === 'query' && message.query.kind === 'diagnosis'
    ? { type: 'solution', request: message.request, solution: { kind: 'diagnosis', final: true } }
    : { type: 'failure', message: OUT_OF_MEMORY };
}

/** One thread's share of a run: it answers each message before it looks at the next. */
export class Host {
  private scenarios?: ScenarioHost;
  private master?: MasterActor;
  private graphSolvers?: NodeSolvers;

  private constructor(
    private readonly setup: HostSetup,
    private readonly solvers: Solvers,
    private readonly post: (message: UpMessage) => void,
  ) {}

  static async start(setup: HostSetup, post: (message: UpMessage) => void, solver?: BackendChoice): Promise<Host> {
    const { settings } = setup;
    const quadratic = settings.method === 'benders' && stabilizerOf(settings).usesQuadratic;
    return new Host(
      setup,
      await loadSolvers({ ...solver, quadratic, careful: settings.remedy && REMEDIES[settings.remedy].careful }),
      post,
    );
  }

  /** Steering that is not taken from the inbox in the middle of a solve has come too late. */
  receive(message: DownMessage, inbox?: Inbox): void {
    if (message.type === 'steer') return;
    try {
      this.post(highsHasAborted() ? answerWithoutHighs(message) : this.answer(message, inbox));
    } catch (error) {
      noteAbort(error);
      this.post(highsHasAborted() ? answerWithoutHighs(message) : failureOf(error));
    }
  }

  dispose(): void {
    if (!highsHasAborted()) this.solvers.dispose();
  }

  /** The master and the scenarios share them, so that a cut is kept once. */
  private readonly nodes = (): NodeSolvers => {
    const { problem, settings } = this.setup;
    return (this.graphSolvers ??= new NodeSolvers(
      graphOf(problem),
      { thetas: settings.layout.thetas ?? TUNING.nodeThetas, risk: riskBeyond(problem, settings) },
      this.solvers,
    ));
  };

  private answer(message: Question, inbox?: Inbox): UpMessage {
    for (const cuts of message.nodeCuts ?? []) this.nodes().store.absorb(cuts);
    if (message.type === 'query') {
      const { request, query } = message;
      this.master ??= new MasterActor(this.setup, this.solvers, this.nodes);
      const solution = this.master.solve(query, {
        onNews: (news) => this.post({ type: 'solution', request, solution: news }),
        onIterations: (iterations) => this.post({ type: 'iterations', request, ...iterations }),
        onWitness: (witness) => this.post({ type: 'witness', ...witness }),
        reins: inbox && message.steered ? reinsOn(inbox) : undefined,
      });
      return { type: 'solution', request, solution };
    }
    const scenarios = (this.scenarios ??= new ScenarioHost(this.setup, this.solvers, this.nodes, (found) =>
      this.post({ type: 'recourse', ...found }),
    ));
    const started = performance.now();
    const replies = message.tasks.map((task) => scenarios.perform(task));
    return { type: 'replies', envelope: message.envelope, replies, seconds: (performance.now() - started) / 1000 };
  }
}
