import type { Thinned } from './copies.js';

/** A matrix as a graph, whose vertices are its rows and then its columns. */
export interface Incidence {
  readonly rows: number;
  readonly vertices: number;
  readonly starts: Int32Array;
  readonly neighbors: Int32Array;
}

export function incidenceOf({ core: { matrix }, gone }: Thinned): Incidence {
  const { rows, indices } = matrix;
  const vertices = rows + matrix.columns;
  const starts = new Int32Array(vertices + 1);
  for (let i = 0; i < rows; i++) {
    if (gone[i]) continue;
    starts[i + 1] = matrix.starts[i + 1] - matrix.starts[i];
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) starts[rows + indices[k] + 1]++;
  }
  for (let v = 0; v < vertices; v++) starts[v + 1] += starts[v];
  const [next, neighbors] = [starts.slice(), new Int32Array(starts[vertices])];
  for (let i = 0; i < rows; i++) {
    for (let k = matrix.starts[i], end = gone[i] ? k : matrix.starts[i + 1]; k < end; k++) {
      neighbors[next[i]++] = rows + indices[k];
      neighbors[next[rows + indices[k]]++] = i;
    }
  }
  return { rows, vertices, starts, neighbors };
}

export const degreeOf = ({ starts }: Incidence, vertex: number): number => starts[vertex + 1] - starts[vertex];

/** The connected parts of a graph without the vertices that are set apart. Those can be admitted one by one. */
export class Pieces {
  /** The size of a piece is that of its columns and their nonzeros, so rows alone have none. */
  total = 0;
  largest = 0;
  private readonly parent: Int32Array;
  private readonly sizes: Float64Array;
  private readonly marks: Int32Array;
  private mark = 0;

  /** It keeps `apart` up to date. */
  constructor(
    readonly graph: Incidence,
    readonly apart: Uint8Array,
  ) {
    this.parent = new Int32Array(graph.vertices);
    for (let v = 0; v < graph.vertices; v++) this.parent[v] = v;
    this.sizes = new Float64Array(graph.vertices);
    this.marks = new Int32Array(graph.vertices);
    for (let v = graph.rows; v < graph.vertices; v++) if (!apart[v]) this.admit(v);
  }

  pieceOf(vertex: number): number {
    const { parent } = this;
    while (parent[vertex] !== vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  }

  sizeOf(vertex: number): number {
    return this.sizes[this.pieceOf(vertex)];
  }

  /** The pieces beside a vertex that is apart. The search ends once it has more than `most`. */
  beside(vertex: number, most = Infinity): number[] {
    const { starts, neighbors } = this.graph;
    const found: number[] = [];
    this.mark++;
    for (let k = starts[vertex]; k < starts[vertex + 1] && found.length <= most; k++) {
      if (this.apart[neighbors[k]]) continue;
      const piece = this.pieceOf(neighbors[k]);
      if (this.marks[piece] !== this.mark) found.push(piece);
      this.marks[piece] = this.mark;
    }
    return found;
  }

  admit(vertex: number): void {
    const { rows, starts, neighbors } = this.graph;
    this.apart[vertex] = 0;
    if (vertex >= rows && starts[vertex] < starts[vertex + 1]) {
      const size = 1 + starts[vertex + 1] - starts[vertex];
      this.sizes[this.pieceOf(vertex)] += size;
      this.total += size;
    }
    for (let k = starts[vertex]; k < starts[vertex + 1]; k++)
      if (!this.apart[neighbors[k]]) this.join(vertex, neighbors[k]);
  }

  join(one: number, other: number): void {
    const { sizes } = this;
    const a = this.pieceOf(one);
    const b = this.pieceOf(other);
    if (a === b) return;
    const larger = sizes[a] > sizes[b] ? a : b;
    this.parent[a + b - larger] = larger;
    sizes[larger] = sizes[a] + sizes[b];
    this.largest = Math.max(this.largest, sizes[larger]);
  }
}
