import { extensiveForm, requireFormFits, type Nonanticipativity } from '../../model/extensive-form.js';
import { LIMITS } from '../../model/limits.js';
import { senseSign, type Problem } from '../../model/problem.js';
import { asMpsData, freeFormatNames, mpsLines } from './write-mps.js';

/** The extensive form as MPS. A second-stage name gets `@` and the scenario's number; a tie is named `=column`. */
export function extensiveFormLines(problem: Problem, nonanticipativity: Nonanticipativity): Iterable<string> {
  requireFormFits(problem, nonanticipativity, LIMITS.exportedFormSize, 'export a sample with --sample N');
  const { model, constant } = extensiveForm(problem, nonanticipativity);
  const { core, firstColumns, firstRows, sense } = problem;
  const columns = freeFormatNames(core.columnNames);
  const [objectiveName, ...rows] = freeFormatNames([core.objectiveName, ...core.rowNames]);
  let separator = '@';
  const clashes = (name: string): boolean => name.includes(separator);
  while (clashes(objectiveName) || columns.some(clashes) || rows.some(clashes)) separator += '@';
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
