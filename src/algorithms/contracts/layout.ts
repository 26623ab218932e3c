import type { Span } from '../../model/vectors.js';

/**
 * How scenarios are divided, always into consecutive runs. A group shares a cut or a bundle subproblem; a batch is
 * the unit of dispatch. Either a batch is whole groups, or a group is whole batches.
 */
export interface Layout {
  readonly scenarios: number;
  readonly groups: number;
  readonly batches: number;
  /** With this, each group has a cut for each of so many independent parts of the recourse. */
  readonly blocks?: number;
  /** In a tree, where a group is a part below its top: the most cut groups of any other future. */
  readonly thetas?: number;
}

/** One of so many consecutive parts of a batch: of its groups if it has several, and otherwise of its scenarios. */
export type Slice = readonly [index: number, count: number];

/** Part `index` of `total` things split into `parts` runs that differ in length by at most one. */
function share(index: number, parts: number, total: number): Span {
  return [Math.floor((index * total) / parts), Math.floor(((index + 1) * total) / parts)];
}

export function sliceOf([from, to]: Span, [index, count]: Slice = [0, 1]): Span {
  const [first, end] = share(index, count, to - from);
  return [from + first, from + end];
}

/** The most slices that a batch has something for. */
export function mostSlices(layout: Layout, batch: number): number {
  const [from, to] = hasSeveralGroups(layout, batch) ? groupsOfBatch(layout, batch) : scenariosOfBatch(layout, batch);
  return to - from;
}

export function hasSeveralGroups(layout: Layout, batch: number): boolean {
  const [from, to] = groupsOfBatch(layout, batch);
  return to - from > 1;
}

/** A layout with about `wantedBatches` batches. */
export function createLayout(scenarios: number, groups: number, wantedBatches: number): Layout {
  if (groups >= wantedBatches) return { scenarios, groups, batches: wantedBatches };
  const perGroup = Math.min(Math.round(wantedBatches / groups), Math.floor(scenarios / groups));
  return { scenarios, groups, batches: groups * perGroup };
}

export function scenariosOfGroup({ scenarios, groups }: Layout, group: number): Span {
  return share(group, groups, scenarios);
}

export function groupsOfBatch({ groups, batches }: Layout, batch: number, slice?: Slice): Span {
  if (groups >= batches) {
    const all = share(batch, batches, groups);
    return all[1] - all[0] > 1 ? sliceOf(all, slice) : all;
  }
  const group = Math.floor(batch / (batches / groups));
  return [group, group + 1];
}

/** The thetas of Benders: a group's blocks, group after group. */
export function thetaCount({ groups, blocks = 1 }: Layout): number {
  return groups * blocks;
}

export function thetasOfBatch(layout: Layout, batch: number): Span {
  const { blocks = 1 } = layout;
  const [from, to] = groupsOfBatch(layout, batch);
  return [from * blocks, to * blocks];
}

export function scenariosOfBatch(layout: Layout, batch: number, slice?: Slice): Span {
  if (layout.groups < layout.batches) return sliceOf(share(batch, layout.batches, layout.scenarios), slice);
  const [from, to] = groupsOfBatch(layout, batch, slice);
  const span: Span = [scenariosOfGroup(layout, from)[0], scenariosOfGroup(layout, to - 1)[1]];
  return hasSeveralGroups(layout, batch) ? span : sliceOf(span, slice);
}

/** The batches that together complete the groups of `batch`. */
export function siblingsOfBatch(layout: Layout, batch: number): Span {
  const perGroup = Math.max(1, layout.batches / layout.groups);
  const from = batch - (batch % perGroup);
  return [from, from + perGroup];
}
