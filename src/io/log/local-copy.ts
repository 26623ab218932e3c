import { randomUUID } from 'node:crypto';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../model/errors.js';

/**
 * A log's bytes so far, in the blocks that they came in. They are in a temporary file that has no name, so that no
 * crash leaves it behind. Where that cannot be written, blocks wait in memory until they are released.
 */
export class LocalCopy {
  /** The offset at which each block starts, and the last one ends. */
  private readonly offsets = [0];
  private readonly inMemory = new Map<number, Uint8Array>();
  private file?: Promise<FileHandle>;
  private failure?: { readonly block: number; readonly cause: string };

  get blocks(): number {
    return this.offsets.length - 1;
  }

  offsetOf(block: number): number {
    return this.offsets[block];
  }

  /** One call at a time. */
  async append(bytes: Uint8Array): Promise<void> {
    const block = this.blocks;
    try {
      if (!this.failure) await (await (this.file ??= namelessFile())).appendFile(bytes);
    } catch (error) {
      this.failure = { block, cause: messageOf(error) };
    }
    if (this.failure) this.inMemory.set(block, bytes);
    this.offsets.push(this.offsets[block] + bytes.length);
  }

  /** The blocks from `first` on that fit in `most` bytes, and at least one. `next` is the block after them. */
  async read(first: number, most: number): Promise<{ bytes: Uint8Array; next: number }> {
    const { offsets, failure } = this;
    let next = first + 1;
    if (failure && first >= failure.block) {
      const bytes = this.inMemory.get(first);
      if (!bytes) throw new Error(`no copy could be kept in ${tmpdir()} (${failure.cause})`);
      return { bytes, next };
    }
    while (next < (failure?.block ?? this.blocks) && offsets[next + 1] - offsets[first] <= most) next++;
    const bytes = Buffer.allocUnsafe(offsets[next] - offsets[first]);
    const read = await (await this.file)?.read(bytes, 0, bytes.length, offsets[first]);
    if (read?.bytesRead !== bytes.length) throw new Error(`the copy in ${tmpdir()} was cut short`);
    return { bytes, next };
  }

  /** The blocks before this one are stored elsewhere, and need no memory. */
  release(block: number): void {
    for (const held of this.inMemory.keys()) if (held < block) this.inMemory.delete(held);
  }

  async close(): Promise<void> {
    await this.file?.then((file) => file.close()).catch(() => {});
  }
}

async function namelessFile(): Promise<FileHandle> {
  const name = join(tmpdir(), `hedgerow-${randomUUID()}`);
  const file = await open(name, 'ax+', 0o600);
  await rm(name);
  return file;
}
