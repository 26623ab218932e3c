/** A bound is not judged on fewer passes, nor on fewer rounds: the passes of one round do not learn from each other. */
const LEAST = { passes: 24, rounds: 12 };
/** After a check that has not ended the run, the passes must grow by this factor. */
const CHECK_SPACING = 1.5;

/** Tells when a bound has stopped rising: when the later half of the passes has added little to it. */
export class Plateau {
  private marks: { readonly passes: number; readonly bound: number }[] = [];
  private passes = 0;
  private rounds = 0;
  private dueAt = LEAST.passes;

  note(morePasses: number, bound: number): void {
    const { marks } = this;
    if (morePasses > 0) this.rounds++;
    marks.push({ passes: (this.passes += morePasses), bound });
    while (marks[1]?.passes <= this.passes / 2) marks.shift();
  }

  /** What the later half of the passes has added. */
  get gain(): number {
    const [first, last] = [this.marks[0], this.marks.at(-1)];
    if (!last || this.passes < this.dueAt || this.rounds < LEAST.rounds) return Infinity;
    return last.bound === first.bound ? 0 : last.bound - first.bound;
  }

  postpone(): void {
    this.dueAt = CHECK_SPACING * this.passes;
  }
}
