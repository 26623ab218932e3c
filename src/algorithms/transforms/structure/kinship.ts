/** Sorts blocks into those that may be alike, by the first-stage columns that they feel and by their size. */
import { sum } from '../../../model/vectors.js';
import { TUNING } from '../../tuning.js';
import { mix } from './hash.js';
import type { Members } from './members.js';

/** Like blocks differ in size by no more than this factor, and share at least its inverse of their first-stage columns. */
const ALIKE = 2;

interface Kin {
  readonly blocks: number[];
  readonly felt: readonly number[];
  readonly count: number;
}

/** Blocks that feel the very same columns. Those of very different sizes are kept apart. */
function exactKin(members: Members): Kin[] {
  const { blocks, ofColumn } = members.model;
  const lastSeen = new Int32Array(ofColumn.length).fill(-1);
  const byKey = new Map<number, Kin[]>();
  const felt: number[] = [];
  for (let block = 0; block < blocks; block++) {
    let key = (felt.length = 0);
    members.forEachLink(block, (column) => {
      if (lastSeen[column] === block) return;
      lastSeen[column] = block;
      key = (key + mix(felt[felt.push(column) - 1], 0)) | 0;
    });
    const count = members.countOf(block);
    const same = byKey.get(key) ?? [];
    byKey.set(key, same);
    const kin = same.find((own) => isNear(own.count, count));
    if (kin) kin.blocks.push(block);
    else same.push({ blocks: [block], felt: [...felt], count });
  }
  return [...byKey.values()].flat();
}

const isNear = (one: number, other: number): boolean => one <= ALIKE * other && other <= ALIKE * one;
const sizeOf = ({ blocks, count }: Kin): number => blocks.length * count;

/** A block without kin that is like a numerous kind, but for a coefficient that happens to be zero, joins that. */
function adopt(numerous: readonly Kin[], others: readonly Kin[]): Kin[] {
  const byColumn = new Map<number, Kin>();
  for (const kin of numerous) for (const column of kin.felt) byColumn.set(column, kin);
  return others.filter(({ felt, count, blocks }) => {
    const kin = byColumn.get(felt[0]);
    const shared = felt.filter((column) => byColumn.get(column) === kin).length;
    if (!kin || !isNear(kin.count, count) || ALIKE * shared < Math.max(felt.length, kin.felt.length)) return true;
    for (const block of blocks) kin.blocks.push(block);
    return false;
  });
}

/** Runs of like sizes, such as the weeks of a year, each of which feels its own storage levels. */
function bySize(kinds: readonly Kin[]): number[][] {
  const runs: Kin[][] = [];
  for (const kin of kinds.toSorted((a, b) => b.count - a.count)) {
    const run = runs.at(-1);
    if (run && isNear(run[0].count, kin.count)) run.push(kin);
    else runs.push([kin]);
  }
  return runs.map((run) => run.flatMap(({ blocks }) => blocks).sort((a, b) => a - b));
}

/** With `mayFold`, the few small blocks without kin are left out: they are the first stage's own columns. */
export function likelyFamilies(members: Members, mayFold: boolean): number[][] {
  const kinds = exactKin(members);
  const main = kinds.reduce((best, kin) => (sizeOf(kin) > sizeOf(best) ? kin : best));
  const isNumerous = ({ blocks }: Kin): boolean => blocks.length >= Math.max(2, main.blocks.length / ALIKE);
  const numerous = kinds.filter(isNumerous);
  const others = adopt(
    numerous,
    kinds.filter((kin) => !isNumerous(kin)),
  );
  let room = mayFold ? TUNING.structure.borderShare * sum(kinds.map(sizeOf)) : 0;
  const rest = bySize(others).filter((run) => {
    const size = sum(run.map((block) => members.countOf(block)));
    const isFolded = size <= room && (numerous.length > 0 || !isNear(members.countOf(run[0]), main.count));
    if (isFolded) room -= size;
    return !isFolded;
  });
  return [...numerous.map(({ blocks }) => blocks), ...rest];
}
