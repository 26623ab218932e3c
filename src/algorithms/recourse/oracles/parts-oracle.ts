import { recourseParts } from '../../../model/recourse-parts.js';
import { gather } from '../../../model/vectors.js';
import { wholeGradient } from '../../contracts/cuts.js';
import { groupsOfBatch, type Slice } from '../../contracts/layout.js';
import type { CutSums, CutWork, Obstacle } from '../../contracts/scenario-tasks.js';
import { CutOracle } from './cut-oracle.js';
import type { ScenarioTools } from './task-kind.js';

/** The scenarios' side of Benders for a linear recourse in independent parts, each of which is a small problem. */
export class PartsOracle {
  private readonly parts: readonly { readonly felt: Int32Array; readonly oracle: CutOracle }[];
  private readonly widths: Int32Array;
  private readonly columns: Int32Array;

  constructor(private readonly tools: ScenarioTools) {
    this.parts = recourseParts(tools.cursor, tools.layout.blocks ?? 1).map(({ problem, felt }) => ({
      felt,
      oracle: new CutOracle(tools.forPart(problem)),
    }));
    this.widths = Int32Array.from(this.parts, ({ felt }) => felt.length);
    this.columns = Int32Array.from(this.parts.flatMap(({ felt }) => [...felt]));
  }

  answer(batch: number, work: CutWork, slice?: Slice): CutSums | Obstacle {
    const { solvers } = this.tools;
    const before = solvers.solves;
    const answer = this.sumParts(batch, work, slice);
    // A solve is that of a whole scenario.
    solvers.solves = before + Math.ceil((solvers.solves - before) / this.parts.length);
    return answer;
  }

  private sumParts(batch: number, work: CutWork, slice?: Slice): CutSums | Obstacle {
    const { parts, widths, columns } = this;
    const [from, to] = groupsOfBatch(this.tools.layout, batch, slice);
    const groups = to - from;
    const [values, constants] = [0, 0].map(() => new Float64Array(groups * parts.length));
    const gradients = new Float64Array(groups * columns.length);
    let proven = true;
    let unbounded: Obstacle | undefined;
    for (let part = 0, offset = 0; part < parts.length; offset += widths[part++]) {
      const { felt, oracle } = parts[part];
      const own = oracle.answer(batch, { ...work, point: gather(work.point, felt) }, slice);
      if (own.kind === 'infeasible') {
        const gradient = own.cut && wholeGradient({ ...own.cut, columns: felt }, work.point.length);
        return { ...own, cut: own.cut && gradient && { ...own.cut, gradient } };
      }
      if (own.kind === 'unbounded') {
        unbounded ??= own;
        continue;
      }
      proven &&= own.proven ?? false;
      for (let g = 0; g < groups; g++) {
        values[g * parts.length + part] = own.values[g];
        constants[g * parts.length + part] = own.constants[g];
        for (let k = 0; k < felt.length; k++)
          gradients[g * columns.length + offset + k] = own.gradients[g * felt.length + k];
      }
    }
    return unbounded ?? { kind: 'cuts', values, constants, gradients, widths, columns, proven };
  }
}
