/** The truth about a harsh model, from the extensive form of its plain twin. It shares no code with the product. */
import loadHighs from 'highs';
import { inOutcome } from './harsh.js';

const highs = await loadHighs();

/** A penalty that HiGHS takes in its stride. Where nobody pays this one, a higher one changes nothing. */
const MILD_PENALTY = 1e5;

/** Costs are divided by `scale`. Each node has a column for the cost of itself and, under the risk, all after it. */
function solvePlain({ probabilities, columns, rows, risk }, penalty, scale, fixed, presolve) {
  return highs.withModel((model) => {
    model.options.set({
      output_flag: false,
      presolve,
      mip_rel_gap: 0,
      mip_abs_gap: 0,
      mip_feasibility_tolerance: 1e-9,
      primal_feasibility_tolerance: 1e-9,
      dual_feasibility_tolerance: 1e-9,
      small_matrix_value: 1e-12,
    });
    let count = 0;
    const addColumn = (lower, upper, cost = 0) => {
      model.addCol(cost, lower, upper, { indices: [], values: [] });
      return count++;
    };
    const addRow = (lower, upper, terms) =>
      model.addRow(lower, upper, { indices: terms.map(([j]) => j), values: terms.map(([, value]) => value) });
    const penalised = [];
    const addNode = (stage, outcome, earlier) => {
      const places = [...earlier];
      const terms = [];
      columns.forEach((column, j) => {
        if (column.stage !== stage) return;
        const value = stage === 0 ? fixed?.[j] : undefined;
        places[j] = addColumn(value ?? column.lower, value ?? column.upper);
        if (column.integer) model.changeColIntegrality(places[j], 1);
        if (column.penalty) penalised.push(places[j]);
        terms.push([places[j], (column.penalty ? penalty : inOutcome(column.cost, outcome)) / scale]);
      });
      for (const { stage: own, terms: entries, type, rhs, big } of rows) {
        if (own !== stage) continue;
        const side = inOutcome(rhs, outcome);
        // A given decision need not be optimal, nor keep within an M that only the optima do.
        const placed = entries.map(([j, value]) => [
          places[j],
          fixed && j === big && stage === 0 ? 1e6 * value : value,
        ]);
        const slack = fixed && stage === 0 ? 1e-7 : 0;
        addRow(type === 'L' ? -Infinity : side - slack, type === 'G' ? Infinity : side + slack, placed);
      }
      const later = probabilities[stage + 1] ?? [];
      const weight = risk?.riskWeight ?? 0;
      const threshold = risk && later.length > 0 ? addColumn(-Infinity, Infinity) : undefined;
      if (threshold !== undefined) terms.push([threshold, weight]);
      later.forEach((probability, next) => {
        const value = addNode(stage + 1, next, places);
        terms.push([value, (1 - weight) * probability]);
        if (threshold === undefined) return;
        const excess = addColumn(0, Infinity);
        addRow(0, Infinity, [
          [excess, 1],
          [threshold, 1],
          [value, -1],
        ]);
        terms.push([excess, (weight * probability) / (1 - risk.alpha)]);
      });
      const total = addColumn(-Infinity, Infinity, stage === 0 ? 1 : 0);
      addRow(0, 0, [...terms, [total, -1]]);
      return total;
    };
    addNode(0, 0, []);
    const { modelStatus } = model.run();
    if (modelStatus === 8) return { value: Infinity };
    if (modelStatus !== 7) throw new Error(`the reference solve ended with status ${modelStatus}`);
    const { colValue } = model.getSolution();
    return { value: scale * model.getObjectiveValue(), pays: penalised.some((j) => colValue[j] > 1e-9) };
  });
}

/** The optimum as minimised, or with a decision in the harsh model's units, the value of that. */
export function harshTruth(model, decision?, presolve = 'off') {
  const { penalty, columnUnits } = model;
  const fixed = decision && columnUnits.map((unit, j) => decision[`C${j}`] * unit);
  const mild = solvePlain(model, Math.min(penalty, MILD_PENALTY), 1, fixed, presolve);
  return mild.pays && penalty > MILD_PENALTY
    ? solvePlain(model, penalty, penalty / MILD_PENALTY, fixed, presolve).value
    : mild.value;
}

/** What is wrong with a result, if anything. Its gap may be open, unless it says `optimal`. */
export function faultIn(model, optimum, { status, objective, bound, firstStage }) {
  const { sign, columns } = model;
  const size = Math.max(1, Math.abs(optimum));
  const [noise, gap] = [3e-6 * size, (columns.some(({ integer }) => integer) ? 1e-4 : 1e-5) * size];
  if (status === 'infeasible' || status === 'unbounded') return `the status is ${status}`;
  if (bound !== null && sign * bound > optimum + noise) return `the bound ${sign * bound} is above ${optimum}`;
  if (objective === null) return status === 'optimal' ? 'there is no objective' : undefined;
  if (status === 'optimal' && sign * objective > optimum + gap + noise)
    return `the objective ${sign * objective} is above ${optimum}`;
  const isTooGood = (worth) => sign * objective < worth - Math.max(noise, 3e-6 * Math.abs(objective));
  const worth = harshTruth(model, firstStage);
  // After a decision that is a hair short of some demand, HiGHS itself can miss the best recourse.
  return isTooGood(worth) && isTooGood(harshTruth(model, firstStage, 'on'))
    ? `the objective is ${sign * objective}, and the decision is worth ${worth}`
    : undefined;
}
