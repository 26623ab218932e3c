import type { Command } from 'commander';
import type { StageSize, StageSummary } from '../model/stage-sizes.js';
import { inspect, type Magnitudes, type RandomKind, type Summary } from '../model/summary.js';
import { loadProblem, problemCommand, type ProblemFlags } from './arguments.js';
import { print, printJson, table, type Row } from './output.js';

const RANDOM_LABELS: Record<RandomKind, string> = {
  rhs: 'right-hand sides',
  ranges: 'ranges',
  costs: 'costs',
  technologyMatrix: 'technology matrix',
  recourseMatrix: 'recourse matrix',
  bounds: 'bounds',
  constant: 'objective constant',
};

export function addInspect(program: Command): void {
  problemCommand(program, 'inspect', 'show sizes, what is random, and coefficient ranges')
    .option('--json', 'print one JSON object')
    .action(async (paths: string[], flags: ProblemFlags & { json?: boolean }) => {
      const [problem, { json }] = await loadProblem(paths, flags);
      const summary = inspect(problem);
      if (json) printJson(summary);
      else print(describe(summary));
    });
}

function describe({ name, sense, scenarios, stages, factors, random, magnitudes }: Summary): string {
  const stage = ({ rows, columns, integers, nonzeros }: StageSize): string =>
    `${rows} rows, ${columns} columns (${integers} integer), ${nonzeros} nonzeros`;
  const span = (range: Magnitudes): string => range?.map((size) => size.toExponential(0)).join(' to ') ?? 'none';
  const kinds = (Object.keys(random) as RandomKind[]).filter((kind) => random[kind] > 0);
  const [first, second] = stages;
  const sizes: Row[] =
    stages.length > 2
      ? [['stages', String(stages.length)]]
      : [
          ['first stage', stage(first)],
          ['second stage', stage(second)],
        ];
  const overview = table([
    ['problem', `${name || 'unnamed'} (${sense})`],
    ...sizes,
    ['scenarios', factors.continuous > 0 ? 'a continuum' : (count(scenarios) ?? 'too many to count')],
    ['factors', `${factors.discrete} discrete, ${factors.continuous} continuous`],
    ['random', kinds.map((kind) => `${RANDOM_LABELS[kind]} (${random[kind]})`).join(', ') || 'nothing'],
    ...Object.entries(magnitudes).map(([kind, range]) => [`|${kind}|`, span(range)] as const),
  ]);
  return stages.length > 2 ? `${overview}\n\n${stageTable(stages)}` : overview;
}

function count(value: number | null): string | undefined {
  return value === null ? undefined : value < 1e15 ? String(value) : value.toExponential(2);
}

function stageTable(stages: readonly StageSummary[]): string {
  const fields = ['rows', 'columns', 'integers', 'nonzeros', 'nodes', 'states'] as const;
  const lines = [
    ['stage', ...fields],
    ...stages.map((stage) => [stage.name, ...fields.map((field) => count(stage[field]) ?? '-')]),
  ];
  const widths = lines[0].map((_, k) => lines.reduce((widest, cells) => Math.max(widest, cells[k].length), 0));
  return lines
    .map((cells) => cells.map((cell, k) => (k === 0 ? cell.padEnd(widths[k]) : cell.padStart(widths[k]))).join('  '))
    .join('\n');
}
