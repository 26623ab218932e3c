import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { createFileLog } from './file.js';
import type { LocalCopy } from './local-copy.js';
import type { LogSink } from './writer.js';

const COPY_BYTES = 2 ** 22;

/** A whole log in a file that the user can find, for a server that does not take it. */
export class RescueFile {
  private copied = 0;

  private constructor(
    readonly name: string,
    private readonly sink: LogSink,
    private readonly copy: LocalCopy,
  ) {}

  /** In the working folder, or else the temporary one. An earlier rescue of the run keeps its name. */
  static async create(run: string, copy: LocalCopy): Promise<RescueFile> {
    let failure: unknown;
    for (const folder of ['.', tmpdir()]) {
      for (const suffix of ['', `-${Date.now()}`]) {
        const name = resolve(folder, `hedgerow-${run}${suffix}.log`);
        let file: RescueFile | undefined;
        try {
          file = new RescueFile(name, await createFileLog(name), copy);
          await file.catchUp();
          return file;
        } catch (error) {
          failure ??= error;
          await file?.remove();
        }
      }
    }
    throw failure;
  }

  async catchUp(): Promise<void> {
    while (this.copied < this.copy.blocks) {
      const { bytes, next } = await this.copy.read(this.copied, COPY_BYTES);
      await this.sink.append(bytes);
      this.copied = next;
    }
  }

  close(): Promise<void> {
    return this.sink.close();
  }

  async remove(): Promise<void> {
    await this.close();
    await rm(this.name, { force: true });
  }
}
