/** A large linear block is split further if it is held together only by dense columns, a few long rows and a chain. */
import { clamp, sum } from '../../../model/vectors.js';
import { TUNING } from '../../tuning.js';
import { ChainCutter } from './chains.js';
import { degreeOf, Pieces, type Incidence } from './pieces.js';

/** A long row stays in a block if that is then no more than this many times the size wanted. */
const OVERSIZE = 1.5;

/** The size that pieces should have. */
function wantedSize(total: number): number {
  const { pieceSize, pieces } = TUNING.structure;
  return Math.max(clamp(total / pieces.usual, pieceSize.least, pieceSize.most), total / pieces.most);
}

/** Whether a block of this size is worth cutting, among blocks of this size in all. */
export function isLong(size: number, total: number): boolean {
  return size >= TUNING.structure.pieces.fewest * wantedSize(total);
}

/** Finer pieces, for which further columns and some rows are apart. Nothing, if there are none worth having. */
export function splitLongBlocks(blocks: Pieces, integer: Uint8Array): Pieces | undefined {
  const { graph } = blocks;
  const { denseFrom, linksPerPiece } = TUNING.structure;
  if (!isLong(blocks.largest, blocks.total)) return undefined;
  const size = wantedSize(blocks.total);
  const apart = blocks.apart.slice();
  const isInLong = (v: number): boolean => !blocks.apart[v] && isLong(blocks.sizeOf(v), blocks.total);
  const dense: number[] = [];
  for (let v = 0; v < graph.vertices; v++)
    if (degreeOf(graph, v) >= denseFrom && isInLong(v)) apart[dense[dense.push(v) - 1]] = 1;
  for (let v = graph.rows; v < graph.vertices; v++) if (!apart[v] && integer[v - graph.rows]) return undefined;

  cutChains(new Pieces(graph, apart), size);
  const pieces = new Pieces(graph, apart);
  const linking = admitWhatFits(pieces, dense, OVERSIZE * size).filter((v) => v < graph.rows);
  for (const row of linking) groupAlong(pieces, row, size);
  const budgets = sum(linking.map((row) => pieces.beside(row).length));
  const links =
    budgets + apart.subarray(graph.rows).reduce((count, flag, j) => count + flag - blocks.apart[graph.rows + j], 0);
  const isWorthIt =
    pieces.largest <= (OVERSIZE * blocks.largest) / TUNING.structure.pieces.fewest &&
    links * size <= linksPerPiece * pieces.total;
  return isWorthIt && budgets * size <= TUNING.structure.budgetsPerPiece * pieces.total ? pieces : undefined;
}

function cutChains(pieces: Pieces, size: number): void {
  const { graph, apart } = pieces;
  const chains = new Map<number, number>();
  for (let v = graph.rows; v < graph.vertices; v++)
    if (!apart[v] && pieces.sizeOf(v) > OVERSIZE * size && !chains.has(pieces.pieceOf(v)))
      chains.set(pieces.pieceOf(v), v);
  const cutter = new ChainCutter(graph, apart);
  for (const column of chains.values()) cutter.cut(column, Math.round(pieces.sizeOf(column) / size));
}

/** Gives back the dense rows and columns that only join small pieces, and returns the others. */
function admitWhatFits(pieces: Pieces, dense: readonly number[], most: number): number[] {
  const joined = (v: number): number => sum(pieces.beside(v).map((piece) => pieces.sizeOf(piece)));
  const sizes = new Map(dense.map((v) => [v, joined(v)]));
  return dense
    .toSorted((a, b) => (sizes.get(a) ?? 0) - (sizes.get(b) ?? 0))
    .filter((v) => (joined(v) > most && pieces.beside(v, 1).length > 1) || void pieces.admit(v));
}

/** Each piece gets a budget for a long row, so small ones are taken together, in groups of one size. */
function groupAlong(pieces: Pieces, row: number, size: number): void {
  const members = pieces
    .beside(row)
    .filter((piece) => hasRows(pieces.graph, pieces, piece) && pieces.sizeOf(piece) <= size / 2);
  const groups = Math.ceil(sum(members.map((piece) => pieces.sizeOf(piece))) / size);
  const each = Math.ceil(members.length / groups);
  members.forEach((piece, k) => pieces.join(piece, members[k - (k % each)]));
}

/** A piece is named after a column only while that is all of it. */
function hasRows(graph: Incidence, pieces: Pieces, piece: number): boolean {
  return piece < graph.rows || pieces.sizeOf(piece) > 1 + degreeOf(graph, piece) || pieces.beside(piece, 0).length > 0;
}
