/**
 * Presolve that keeps the stages. Modelling tools write costs as defined columns, bounds as rows, and copies of columns,
 * which hide the structure that the methods rest on. Each step here holds in every scenario.
 */
import { scenarioCount } from '../../../model/distribution.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { hasRecourse, isMultistage, type Problem } from '../../../model/problem.js';
import { partsOf } from '../../../model/sizes/hull.js';
import type { Reduction, TransformChoices } from '../../contracts/origin.js';
import type { Transform } from '../../contracts/policies.js';
import { TUNING } from '../../tuning.js';
import { dropIfFixed, substituteIfDefined } from './columns.js';
import { Draft, fitsDraft } from './draft.js';
import { finish } from './finish.js';
import { asGraph, boundIncoming, freeIncoming } from './graph.js';
import { Journal } from './journal.js';
import { boundIfSingleton, dropDuplicates, dropIfRedundant } from './rows.js';
import { advanceColumns, advanceIfWithoutRecourse } from './stages.js';

/** Each round looks at what the last has changed. A long chain is not followed to its end. */
const MOST_ROUNDS = 30;

function taken<Part>(changed: Set<Part>): Part[] {
  const parts = [...changed];
  changed.clear();
  return parts;
}

function reduce(draft: Draft, journal: Journal): void {
  const { rows, changedRows, changedColumns } = draft;
  for (let round = 0; round < MOST_ROUNDS && changedRows.size + changedColumns.size > 0; round++) {
    const left = taken(changedRows).filter((row) => {
      if (!draft.outgoing) advanceIfWithoutRecourse(row);
      return !boundIfSingleton(draft, journal, row) && !dropIfRedundant(draft, row);
    });
    const columns = taken(changedColumns);
    for (const column of columns) dropIfFixed(draft, journal, column);
    // A column that has lost rows may now be worth substituting.
    const freed = columns.flatMap((column) => (column.rows.size <= 2 ? [...column.rows] : []));
    for (const row of new Set([...left, ...freed])) if (rows.has(row)) substituteIfDefined(draft, journal, row);
  }
}

function sizeOf({ rows, columns }: Draft): number {
  let size = rows.size + columns.size;
  for (const { entries } of rows) size += entries.size;
  return size;
}

/** A problem, or one stage of it, and what has been done to it. */
class Presolving {
  readonly draft: Draft;
  private readonly journal: Journal;
  private readonly before: number;

  constructor(part: Problem, outgoing?: Int32Array) {
    this.draft = new Draft(part, outgoing && new Set(outgoing));
    this.journal = new Journal(part);
    this.before = sizeOf(this.draft);
  }

  get gains(): boolean {
    const { draft, journal, before } = this;
    const hasMoved = [...draft.columns].some((column) => !draft.isAtHome(column));
    return journal.hasDefinitions || hasMoved || sizeOf(draft) < (1 - TUNING.presolve.share) * before;
  }

  reduce(): void {
    reduce(this.draft, this.journal);
  }

  close(): { problem: Problem; reduction: Reduction } {
    const { problem, places } = finish(this.draft);
    return { problem, reduction: { ...places, ...this.journal.close() } };
  }
}

function ofTwoStages(given: Problem, { presolve, keepFirstStage }: TransformChoices): ReturnType<Transform> {
  if (!hasRecourse(given)) return { problem: given };
  const own = new Presolving(given);
  own.reduce();
  if (!keepFirstStage && scenarioCount(given.distribution) > 1) advanceColumns(own.draft);
  dropDuplicates(own.draft);
  own.reduce();
  const closed = presolve === 'always' || own.gains ? own.close() : undefined;
  return closed && closed.problem.firstColumns > 0 && hasRecourse(closed.problem) ? closed : { problem: given };
}

/** Each stage is presolved by itself. The second turn knows the bounds on the states that the first has found. */
function ofGraph(given: Problem, { presolve }: TransformChoices): ReturnType<Transform> {
  const graph = graphOf(given);
  const stages = graph.stages.map(({ problem, outgoing }) => new Presolving(problem, outgoing));
  const drafts = stages.map(({ draft }) => draft);
  let [problem, stageReductions] = [given, [] as Reduction[]];
  for (const isLast of [false, true]) {
    boundIncoming(drafts, graphOf(problem));
    if (isLast) drafts.forEach(dropDuplicates);
    for (const own of stages) own.reduce();
    if (presolve === 'auto' && !stages.some(({ gains }) => gains)) return { problem: given };
    freeIncoming(drafts);
    const closed = stages.map((own) => own.close());
    if (closed.some(({ problem: { core, firstColumns } }) => core.matrix.columns === firstColumns))
      return { problem: given };
    stageReductions = closed.map(({ reduction }) => reduction);
    problem = asGraph(given, closed);
  }
  return { problem, stageReductions };
}

export const PRESOLVE: Transform = (given, { choices }) => {
  if ((choices.presolve ?? 'never') === 'never' || !fitsDraft(partsOf(given))) return { problem: given };
  return (isMultistage(given) ? ofGraph : ofTwoStages)(given, choices);
};
