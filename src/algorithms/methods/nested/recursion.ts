/** Recursion as deep as a horizon is long, which the call stack would not hold. */

/** A computation that yields the inner ones it needs, and is handed back their results. */
export type Recursion<Result, Inner> = Generator<Recursion<Inner, Inner>, Result, Inner>;

/** Runs one to its end. An error ends all levels at once, and none of them can catch it. */
export function unwound<Result, Inner>(top: Recursion<Result, Inner>): Result {
  const stack: Recursion<Result | Inner, Inner>[] = [top];
  let handed: Result | Inner | undefined;
  while (stack.length > 0) {
    const step = stack[stack.length - 1].next(handed as Inner);
    if (step.done) {
      stack.pop();
      handed = step.value;
    } else stack.push(step.value);
  }
  return handed as Result;
}
