import { FIRST, type Blocked } from './budgets.js';

/** The rows and columns of each block, in the model's order. */
export class Members {
  /** Each row's and column's position among those of its block. */
  readonly rowPlace: Int32Array;
  readonly columnPlace: Int32Array;
  private readonly rows: Lists;
  private readonly columns: Lists;

  constructor(readonly model: Blocked) {
    this.rows = listsOf(model.ofRow, model.blocks);
    this.columns = listsOf(model.ofColumn, model.blocks);
    this.rowPlace = this.rows.places;
    this.columnPlace = this.columns.places;
  }

  rowsOf(block: number): Int32Array {
    return this.rows.items.subarray(this.rows.starts[block], this.rows.starts[block + 1]);
  }

  columnsOf(block: number): Int32Array {
    return this.columns.items.subarray(this.columns.starts[block], this.columns.starts[block + 1]);
  }

  /** Its rows and columns together. */
  countOf(block: number): number {
    const { rows, columns } = this;
    return rows.starts[block + 1] - rows.starts[block] + columns.starts[block + 1] - columns.starts[block];
  }

  /** Visits each entry of a first-stage column in the block's rows. */
  forEachLink(block: number, visit: (column: number) => void): void {
    const { core, ofColumn } = this.model;
    const { starts, indices } = core.matrix;
    for (const i of this.rowsOf(block))
      for (let k = starts[i]; k < starts[i + 1]; k++) if (ofColumn[indices[k]] === FIRST) visit(indices[k]);
  }
}

interface Lists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
  readonly places: Int32Array;
}

function listsOf(owners: Int32Array, count: number): Lists {
  const [starts, places] = [new Int32Array(count + 1), new Int32Array(owners.length)];
  for (let k = 0; k < owners.length; k++) if (owners[k] >= 0) places[k] = starts[owners[k] + 1]++;
  for (let block = 0; block < count; block++) starts[block + 1] += starts[block];
  const items = new Int32Array(starts[count]);
  for (let k = 0; k < owners.length; k++) if (owners[k] >= 0) items[starts[owners[k]] + places[k]] = k;
  return { starts, items, places };
}
