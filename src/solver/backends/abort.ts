/**
 * HiGHS is built without C++ exceptions, so a failed allocation aborts its runtime in the middle of whatever it was
 * doing. A thread has one runtime, which cannot be trusted after that.
 */
export const OUT_OF_MEMORY =
  'HiGHS has aborted, most likely because a model outgrew the 2 GiB of memory that it has on each thread. ' +
  'Give it smaller models: use --method benders, more --bundles with dd or ph, fewer --cuts with benders, ' +
  'or a sample with --sample N';

let aborted = false;

/** Whether this thread's HiGHS is beyond use. */
export function highsHasAborted(): boolean {
  return aborted;
}

/** Takes note if the error is HiGHS's abort, or its wrapper's failure to find room for an argument. */
export function noteAbort(error: unknown): void {
  aborted ||= error instanceof Error && /^(Aborted\(|Unable to allocate WebAssembly memory)/.test(error.message);
}
