import { factorEntries, scenarioCount, type DiscreteFactor } from '../distribution.js';
import { InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { MatrixBuilder, rowEntries } from '../matrix.js';
import { spansOf, StageIndex } from '../periods.js';
import { coreWith, type Fan, type Graph, type Problem, type StageModel } from '../problem.js';
import { fixedConstant, matrixWithRandomEntries } from '../stages.js';
import { filled, sequence } from '../vectors.js';
import { END } from './graph.js';
import { Distinct, processOf, type ProcessStep } from './process.js';

const graphs = new WeakMap<Problem, Graph>();

/** A problem's stages and futures. Independent stages take one future each, however many paths they make. */
export function graphOf(problem: Problem): Graph {
  const graph = problem.graph ?? graphs.get(problem) ?? buildGraph(problem);
  graphs.set(problem, graph);
  return graph;
}

/** A stage's share of the factors. Those with steps are the leading digits of an outcome's number, and the local ones the rest. */
interface StageFactors {
  readonly steps: readonly (ProcessStep | undefined)[];
  readonly local: readonly DiscreteFactor[];
}

function buildGraph(problem: Problem): Graph {
  const index = new StageIndex(problem);
  const stageOfEntry = index.ofEntries(problem.distribution);
  const local = sequence(0, index.count).map((): DiscreteFactor[] => []);
  const processes: (ProcessStep | undefined)[][] = [];
  for (const factor of problem.distribution.discrete) {
    const { stage = 1, paths } = factor;
    if (!paths && factorEntries(factor).every((entry) => stageOfEntry[entry] === stage)) local[stage].push(factor);
    else processes.push(processOf(factor, stageOfEntry, index.count));
  }
  const factors = local.map((own, t) => ({ local: own, steps: processes.map((steps) => steps[t]) }));
  return { stages: stageModels(problem, index, stageOfEntry, factors), futures: futuresOf(factors) };
}

function stageModels(
  problem: Problem,
  index: StageIndex,
  stageOfEntry: Int32Array,
  factors: readonly StageFactors[],
): StageModel[] {
  const { name, sense, distribution } = problem;
  const core = { ...problem.core, matrix: matrixWithRandomEntries(problem) };
  const lastUse = new Int32Array(core.matrix.columns);
  for (let i = 0; i < core.matrix.rows; i++) for (const [j] of rowEntries(core.matrix, i)) lastUse[j] = index.ofRow[i];
  const entriesOf = factors.map((): number[] => []);
  const numbers = Int32Array.from(stageOfEntry, (stage, entry) => entriesOf[stage].push(entry) - 1);

  let incoming: number[] = [];
  return spansOf(problem).map((span, t): StageModel => {
    const columns = [...incoming, ...sequence(...span.columns)];
    const placeOf = new Map(columns.map((column, place) => [column, place]));
    const entries = entriesOf[t].map((entry) => {
      const { kind, row, column } = distribution.entries[entry];
      return { kind, row: row < 0 ? row : row - span.rows[0], column: placeOf.get(column) ?? -1 };
    });
    const discrete = [
      ...factors[t].steps.flatMap((step) => (step ? [variantFactor(step, numbers, entries.length)] : [])),
      ...factors[t].local.map(({ name: own, probabilities, outcomes }) => ({
        name: own,
        probabilities,
        outcomes: { ...outcomes, columns: entries.length, indices: outcomes.indices.map((entry) => numbers[entry]) },
      })),
    ];
    const holdsConstant = entries.some(({ kind }) => kind === 'constant') || (t === 0 && fixedConstant(problem) !== 0);
    const own = { ...coreWith(core, sequence(...span.rows), columns), constant: holdsConstant ? core.constant : 0 };
    const firstColumns = incoming.length;
    incoming = columns.filter((column) => lastUse[column] > t);
    return {
      name: span.name,
      problem: {
        name,
        sense,
        core: own,
        firstColumns,
        firstRows: 0,
        distribution: { entries, discrete, continuous: [] },
      },
      outgoing: Int32Array.from(incoming, (column) => placeOf.get(column) ?? -1),
    };
  });
}

/** The fans hold its probabilities. */
function variantFactor({ variants }: ProcessStep, numbers: Int32Array, entries: number): DiscreteFactor {
  const outcomes = new MatrixBuilder();
  for (const pairs of variants) {
    for (let k = 0; k < pairs.length; k += 2) outcomes.add(numbers[pairs[k]], pairs[k + 1]);
    outcomes.endRow();
  }
  return { name: 'the nodes', probabilities: filled(variants.length, 1), outcomes: outcomes.build(entries) };
}

/** The product of the factors' automata. A future of the whole is one future of each. */
function futuresOf(factors: readonly StageFactors[]): Fan[][] {
  const futures: Fan[][] = [];
  let fans = 0;
  let level: (readonly number[])[] = [factors[0].steps.map(() => 0)];
  for (let stage = 1; stage < factors.length; stage++) {
    const { steps, local } = factors[stage];
    const width = scenarioCount({ entries: [], discrete: local, continuous: [] });
    const firstBelow = futures.length + level.length;
    const below = new Distinct<readonly number[]>();
    for (const own of level) {
      fans += steps.reduce((count, step, p) => count * (step?.transitions[own[p]].length ?? 1), 1);
      requireFewFans(fans);
      futures.push(
        combinations(steps, own).map(({ weight, variant, after }) => ({
          stage,
          from: variant && variant * width,
          to: (variant + 1) * width,
          weight,
          next: stage === factors.length - 1 ? END : firstBelow + below.place(after.join(), after),
        })),
      );
    }
    level = below.items;
  }
  return futures;
}

interface Combination {
  readonly weight: number;
  readonly variant: number;
  readonly after: readonly number[];
}

function combinations(steps: StageFactors['steps'], futures: readonly number[]): Combination[] {
  return steps.reduce<Combination[]>(
    (heads, step, p) =>
      heads.flatMap(({ weight, variant, after }) =>
        (step?.transitions[futures[p]] ?? [{ probability: 1, variant: 0, next: 0 }]).map((transition) => ({
          weight: weight * transition.probability,
          variant: variant * (step?.variants.length ?? 1) + transition.variant,
          after: [...after, transition.next],
        })),
      ),
    [{ weight: 1, variant: 0, after: [] }],
  );
}

function requireFewFans(fans: number): void {
  if (fans <= LIMITS.writtenNodes) return;
  throw new InputError(
    `the stages depend on each other through more than the limit of ${LIMITS.writtenNodes.toLocaleString('en')} nodes; ` +
      'reveal each random element in the period of its row, and carry what it tells of later ones in a column',
  );
}
