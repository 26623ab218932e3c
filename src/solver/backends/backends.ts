import type { BackendLoader } from './backend.js';
import { loadEmbedded } from './embedded.js';

/** Every solver that can stand behind the seam, by name. */
export const BACKENDS = {
  embedded: loadEmbedded,
} satisfies Record<string, BackendLoader>;

export type BackendName = keyof typeof BACKENDS;
