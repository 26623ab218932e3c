import { InputError } from '../../model/errors.js';
import { extensiveForm, requireFormFits, type Nonanticipativity } from '../../model/extensive-form.js';
import { LIMITS } from '../../model/limits.js';
import { isMultistage, senseSign, type Problem } from '../../model/problem.js';
import { asMpsData, copyNames, mpsLines } from './write-mps.js';
import { treeFormLines } from './write-tree-form.js';

/** The extensive form as MPS. A second-stage name gets `@` and the scenario's number; a tie is named `=column`. */
export function extensiveFormLines(problem: Problem, nonanticipativity: Nonanticipativity): Iterable<string> {
  if (isMultistage(problem)) {
    if (nonanticipativity === 'shared') return treeFormLines(problem);
    throw new InputError('--nonanticipativity explicit applies only to two-stage problems');
  }
  requireFormFits(problem, nonanticipativity, LIMITS.exportedFormSize, 'export a sample with --sample N');
  const { model, constant } = extensiveForm(problem, nonanticipativity);
  const { core, firstColumns, firstRows, sense } = problem;
  const { columns, rows, objectiveName, separator } = copyNames(core);
  const copies = nonanticipativity === 'explicit' ? columns.slice(0, firstColumns) : [];
  const namer = (names: string[], first: number, extra: string[]): ((index: number) => string) => {
    const repeated = [...names.slice(first), ...extra];
    return (index) =>
      index < first
        ? names[index]
        : `${repeated[(index - first) % repeated.length]}${separator}${Math.floor((index - first) / repeated.length) + 1}`;
  };
  return mpsLines({
    ...asMpsData(model),
    name: problem.name,
    sense,
    objectiveName,
    cost: model.cost.map((cost) => senseSign(sense) * cost),
    constant: senseSign(sense) * constant,
    columnName: namer(columns, firstColumns, copies),
    rowName: namer(
      rows,
      firstRows,
      copies.map((name) => `=${name}`),
    ),
  });
}
