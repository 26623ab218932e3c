import type { DiscreteFactor } from '../distribution.js';
import { InputError } from '../errors.js';
import { withLateCosts, type LateCost } from '../late-costs.js';
import type { SparseMatrix } from '../matrix.js';
import { coreWith } from '../problem.js';
import { CONSTANT_COLUMN, StageDraft } from '../stage-draft.js';
import { sequence } from '../vectors.js';
import { coreOfTables } from './core-of-tables.js';
import type { StagesDefinition } from './definition.js';
import { StageTable } from './stage-table.js';
import type { Built } from './two-stage.js';

/** A node or outcome that has been declared. */
export interface Declared<State> {
  readonly draft: StageDraft;
  readonly state: State;
  /** Its row among its stage's outcomes. */
  readonly outcome: number;
}

/** Runs a model of more than two stages node by node, and makes a problem of what they declare. */
export class StageRecorder<State, Data> {
  readonly root: Declared<State>;
  private readonly tables: StageTable[];

  constructor(
    private readonly model: StagesDefinition<State, Data>,
    private readonly stageNames: readonly string[],
  ) {
    const draft = new StageDraft();
    this.root = { draft, state: model.firstStage(draft), outcome: 0 };
    draft.close();
    this.tables = [new StageTable(draft)];
  }

  /** `label` names the node in errors. */
  declare(parent: Declared<State>, data: Data, label: string): Declared<State> {
    const { tables } = this;
    const t = parent.draft.stage + 1;
    const draft = new StageDraft(parent.draft, `${label} of stage ${t}`, true);
    const state = this.recourse(draft, parent, data);
    if (draft.columns.size === 0) throw new InputError(`${draft.label} has no variables`);
    draft.close();
    draft.moveConstantToColumn();
    tables[t] ??= new StageTable(draft, tables.slice());
    return { draft, state, outcome: tables[t].add(draft) };
  }

  /** `factorsOf` gets, for each stage, the values of what was declared there, with the problem's entries as columns. */
  finish(factorsOf: (outcomes: readonly SparseMatrix[]) => DiscreteFactor[]): Built {
    const { tables, stageNames } = this;
    const whole = coreOfTables(tables, stageNames);
    const fixed = new Set(tables.flatMap((table) => fixedConstantColumn(table) ?? []));
    const kept = sequence(0, whole.cost.length).filter((j) => !fixed.has(j));
    const placeOf = new Map(kept.map((column, place) => [column, place]));
    const entries = tables.flatMap((table) =>
      table.entries.map((entry) => ({ ...entry, column: placeOf.get(entry.column) ?? -1 })),
    );
    let before = 0;
    const lateCosts: LateCost[][] = [];
    const outcomes = tables.map((table) => {
      const own = table.buildOutcomes();
      const indices = own.indices.map((entry) => before + entry);
      lateCosts.push(table.lateCosts(before));
      before += own.columns;
      return { ...own, indices, columns: entries.length };
    });
    const periods = tables.map(({ firstColumn, firstRow }, t) => ({
      name: stageNames[t],
      firstColumn: placeOf.get(firstColumn) ?? 0,
      firstRow,
    }));
    const constant = [...fixed].reduce((total, j) => total + whole.cost[j], whole.constant);
    const built = {
      core: { ...coreWith(whole, sequence(0, whole.rhs.length), kept), constant },
      firstColumns: periods[1].firstColumn,
      firstRows: periods[1].firstRow,
      periods,
      distribution: { entries, discrete: factorsOf(outcomes), continuous: [] },
    };
    return withLateCosts(built, lateCosts.flat());
  }

  private recourse(draft: StageDraft, parent: Declared<State>, data: Data): State {
    try {
      return this.model.recourse(draft, parent.state, data, draft.stage) as State;
    } catch (error) {
      if (parent.state !== undefined || !(error instanceof TypeError || error instanceof InputError)) throw error;
      throw new InputError(
        `${error.message}; stage ${draft.stage - 1} returned nothing for stage ${draft.stage} to use`,
      );
    }
  }
}

/** The column of a stage's constant, if that is the same in all nodes, and so needs none. */
function fixedConstantColumn({ columnIndex, entries }: StageTable): number | undefined {
  const column = columnIndex.get(CONSTANT_COLUMN);
  return entries.some((entry) => entry.column === column) ? undefined : column;
}
