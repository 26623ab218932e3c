import highsModule from 'highs';
import { withLimitAdvice } from '../address-space.js';
import type { BackendLoader } from './backend.js';
import type { EmbeddedHighs as Highs } from './highs-model.js';
import { solveQuadratic } from './highs-quadratic.js';
import { highsBackend } from './highs-session.js';

/** The package's types describe its CommonJS build, whose default export lies one level deeper. */
const loadModule: () => Promise<Highs> = highsModule as unknown as typeof highsModule.default;
const loadRuntime = (): Promise<Highs> =>
  loadModule().catch((error: unknown) => {
    throw withLimitAdvice(error);
  });
let mainRuntime: Promise<Highs> | undefined;
/** HiGHS's QP solver can write out of bounds. So it gets a runtime of its own, which is thrown away if it does. */
let quadraticRuntime: Promise<{ highs?: Highs }> | undefined;

/** HiGHS in WebAssembly, which needs nothing installed. */
export const loadEmbedded: BackendLoader = async ({ quadratic }) => {
  const runtime = await (mainRuntime ??= loadRuntime());
  const apart = quadratic ? await (quadraticRuntime ??= loadRuntime().then((highs) => ({ highs }))) : {};
  return {
    ...highsBackend(runtime),
    quadratic(model, curvature) {
      try {
        return apart.highs && solveQuadratic(apart.highs, model, curvature);
      } catch {
        return (quadraticRuntime = apart.highs = undefined);
      }
    },
  };
};
