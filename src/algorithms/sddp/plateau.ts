/** A bound is not judged on fewer passes. */
const LEAST_PASSES = 24;
/** After a check that has not ended the run, the passes must grow by this factor. */
const CHECK_SPACING = 1.5;

/** Tells when a bound has stopped rising: when the later half of the passes has added little to it. */
export class Plateau {
  private marks: { readonly passes: number; readonly bound: number }[] = [];
  private passes = 0;
  private dueAt = LEAST_PASSES;

  note(morePasses: number, bound: number): void {
    const { marks } = this;
    marks.push({ passes: (this.passes += morePasses), bound });
    while (marks[1]?.passes <= this.passes / 2) marks.shift();
  }

  /** What the later half of the passes has added. */
  get gain(): number {
    const [first, last] = [this.marks[0], this.marks.at(-1)];
    return !last || this.passes < this.dueAt ? Infinity : last.bound === first.bound ? 0 : last.bound - first.bound;
  }

  postpone(): void {
    this.dueAt = CHECK_SPACING * this.passes;
  }
}
