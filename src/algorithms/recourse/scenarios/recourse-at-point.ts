import { copyModel, recede, type LinearModel } from '../../../model/linear-model.js';
import { multiply } from '../../../model/matrix.js';
import type { ScenarioCursor } from '../../../model/stages.js';

/** The costs of a scenario with probability zero count in nothing, and must not make a problem unbounded. */
type Costs = 'if-probable' | 'never' | 'always';

/** The second stage of one scenario at a time, with the first stage fixed at a point. */
export class RecourseAtPoint {
  readonly model: LinearModel;
  /** T x */
  readonly tender: Float64Array;
  private point: Float64Array = new Float64Array(0);
  private receding = false;
  private costs: Costs = 'if-probable';
  private costsLoaded = true;
  private readonly loaded = { cost: -1, bounds: -1, recourseMatrix: -1, technologyMatrix: -1 };

  constructor(readonly cursor: ScenarioCursor) {
    this.model = copyModel(cursor.recourse);
    this.tender = new Float64Array(cursor.recourse.rowLower.length);
    this.loaded.recourseMatrix = cursor.revisions.recourseMatrix;
  }

  /** With `receding`, the point is a direction and finite bounds become zero, which gives the slope at infinity. */
  setPoint(
    point: Float64Array,
    { receding = false, costs = 'if-probable' }: { receding?: boolean; costs?: Costs } = {},
  ): void {
    if (receding !== this.receding) this.loaded.bounds = -1;
    this.point = point;
    this.receding = receding;
    this.costs = costs;
    this.loaded.technologyMatrix = -1;
  }

  /** Brings `model` to the scenario. Returns whether its matrix has changed. */
  load(scenario: number): boolean {
    const { cursor, model, loaded, tender, receding } = this;
    const { recourse, revisions } = cursor;
    cursor.moveTo(scenario);
    const withCosts = this.costs === 'always' || (this.costs === 'if-probable' && cursor.probability > 0);
    if (loaded.cost !== revisions.cost || withCosts !== this.costsLoaded) {
      if (withCosts) model.cost.set(recourse.cost);
      else model.cost.fill(0);
      this.costsLoaded = withCosts;
      loaded.cost = revisions.cost;
    }
    if (loaded.bounds !== revisions.bounds) {
      model.columnLower.set(receding ? recourse.columnLower.map(recede) : recourse.columnLower);
      model.columnUpper.set(receding ? recourse.columnUpper.map(recede) : recourse.columnUpper);
      loaded.bounds = revisions.bounds;
    }
    if (loaded.technologyMatrix !== revisions.technologyMatrix) {
      multiply(cursor.technologyMatrix, this.point, tender);
      loaded.technologyMatrix = revisions.technologyMatrix;
    }
    const lower = receding ? recourse.rowLower.map(recede) : recourse.rowLower;
    const upper = receding ? recourse.rowUpper.map(recede) : recourse.rowUpper;
    const { rowLower, rowUpper } = model;
    for (let i = 0; i < tender.length; i++) {
      rowLower[i] = lower[i] - tender[i];
      rowUpper[i] = upper[i] - tender[i];
    }
    const matrixChanged = loaded.recourseMatrix !== revisions.recourseMatrix;
    loaded.recourseMatrix = revisions.recourseMatrix;
    return matrixChanged;
  }
}
