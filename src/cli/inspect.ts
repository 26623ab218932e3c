import type { Command } from 'commander';
import type { StageSize, StageSummary } from '../model/stage-sizes.js';
import type { Magnitudes, RandomKind, Structure, Summary } from '../model/summary.js';
import { describeBlocks } from '../run/flat/stages.js';
import { inspect } from '../study/inspect.js';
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

const LISTED_STATES = 10;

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

function describe({ name, sense, scenarios, stages, graph, factors, random, magnitudes, structure }: Summary): string {
  const stage = ({ rows, columns, integers, nonzeros }: StageSize): string =>
    `${rows} rows, ${columns} columns (${integers} integer), ${nonzeros} nonzeros`;
  const span = (range: Magnitudes): string => range?.map((size) => size.toExponential(0)).join(' to ') ?? 'none';
  const kinds = (Object.keys(random) as RandomKind[]).filter((kind) => random[kind] > 0);
  const [first, second] = stages;
  const sizes: Row[] = graph
    ? [
        ['graph', `${stages.length} nodes, ${graph.cyclic ? 'with a cycle' : 'no cycle'}`],
        ['states', listed(graph.states)],
      ]
    : stages.length > 2
      ? [['stages', String(stages.length)]]
      : [
          ['first stage', stage(first)],
          ['second stage', stage(second)],
        ];
  const uncounted = graph?.cyclic ? 'endless' : 'too many to count';
  const overview = table([
    ['problem', `${name || 'unnamed'} (${sense})`],
    ...(structure ? structureRows(structure) : []),
    ...sizes,
    ['scenarios', factors.continuous > 0 ? 'a continuum' : (count(scenarios) ?? uncounted)],
    ['factors', `${factors.discrete} discrete, ${factors.continuous} continuous`],
    ['random', kinds.map((kind) => `${RANDOM_LABELS[kind]} (${random[kind]})`).join(', ') || 'nothing'],
    ...Object.entries(magnitudes).map(([kind, range]) => [`|${kind}|`, span(range)] as const),
  ]);
  if (graph) return `${overview}\n\n${stageTable('node', stages, 'outcomes')}`;
  return stages.length > 2 ? `${overview}\n\n${stageTable('stage', stages, 'nodes')}` : overview;
}

function structureRows({ blocks, shapes, firstStage, linkingRows, copies }: Structure): Row[] {
  if (blocks === 0) return [['structure', describeBlocks(0)]];
  return [
    ['structure', `${describeBlocks(blocks)} of ${shapes} shape${shapes > 1 ? 's' : ''}`],
    ['linking columns', listed(firstStage)],
    ['linking rows', listed(linkingRows)],
    ['copies', String(copies)],
  ];
}

function listed(names: readonly string[]): string {
  const rest = names.length > LISTED_STATES ? ` and ${names.length - LISTED_STATES} more` : '';
  return names.length === 0 ? 'none' : names.slice(0, LISTED_STATES).join(', ') + rest;
}

function count(value: number | null): string | undefined {
  return value === null ? undefined : value < 1e15 ? String(value) : value.toExponential(2);
}

function stageTable(title: string, stages: readonly StageSummary[], width: 'nodes' | 'outcomes'): string {
  const fields = ['rows', 'columns', 'integers', 'nonzeros', width, 'states'] as const;
  const lines = [
    [title, ...fields],
    ...stages.map((stage) => [stage.name, ...fields.map((field) => count(stage[field] ?? null) ?? '-')]),
  ];
  const widths = lines[0].map((_, k) => lines.reduce((widest, cells) => Math.max(widest, cells[k].length), 0));
  return lines
    .map((cells) => cells.map((cell, k) => (k === 0 ? cell.padEnd(widths[k]) : cell.padStart(widths[k]))).join('  '))
    .join('\n');
}
