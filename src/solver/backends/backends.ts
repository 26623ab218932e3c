import type { BackendLoader } from './backend.js';
import { loadCustom } from './custom.js';
import { loadEmbedded } from './embedded.js';
import { loadNative } from './native.js';

/** Every solver that can stand behind the seam, by name. */
export const BACKENDS = {
  embedded: loadEmbedded,
  native: ({ file = '' }) => loadNative(file),
  custom: ({ file = '' }) => loadCustom(file),
} satisfies Record<string, BackendLoader>;

/** A solver as a thread loads it. It is chosen on each machine, and no message or log names one. */
export interface BackendChoice {
  readonly backend: keyof typeof BACKENDS;
  readonly file?: string;
}

export const EMBEDDED: BackendChoice = { backend: 'embedded' };
