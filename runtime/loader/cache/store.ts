// A folder of entries, which any number of threads and programs read and write at once. It never throws: whatever is
// wrong with the disk or an entry, the caller gets a miss.
import { join } from 'node:path';
import { DIGEST_LENGTH, digestOf } from './digest.ts';

const fs = process.getBuiltinModule('node:fs');

const MAX_BYTES = 256 * 2 ** 20;
/** The size is checked each time that this share of the bound has been written. */
const CHECK_SHARE = 1 / 16;
const BLOCK_BYTES = 4096;

/** It gains a byte for each block that is written, so that programs which share the folder share one count. */
const TALLY = 'tickslice-written';

/** The folder may be one that the user named, so nothing else in it is ever deleted. */
const ENTRY_NAME = /^[0-9a-f]{32}\.tickslice(\.\w+)?$/;

const blocksOf = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES);

export class Store {
  readonly #folder: string | undefined;
  readonly #maxBlocks: number;
  #isWritable: boolean;

  constructor(folder: string | undefined, maxBytes = MAX_BYTES) {
    this.#folder = folder;
    this.#maxBlocks = blocksOf(maxBytes);
    this.#isWritable = folder !== undefined;
  }

  /** False once a write has failed. */
  get isWritable(): boolean {
    return this.#isWritable;
  }

  /** V8 trusts a code cache, and a damaged one could crash it. So each entry is checked against its checksum. */
  read(key: string): Buffer | undefined {
    try {
      if (this.#folder === undefined) return undefined;
      const entry = fs.readFileSync(this.#pathOf(key));
      const data = entry.subarray(DIGEST_LENGTH);
      return digestOf(key, data) === entry.toString('latin1', 0, DIGEST_LENGTH) ? data : undefined;
    } catch {
      return undefined;
    }
  }

  /** A reader sees the whole entry or none, since it is written under another name first. */
  write(key: string, data: Uint8Array): void {
    if (!this.#isWritable) return;
    const folder = this.#folder as string;
    const path = this.#pathOf(key);
    const temporary = `${path}.${process.getBuiltinModule('node:crypto').randomUUID().slice(-12)}`;
    try {
      if (!fs.existsSync(folder)) fs.mkdirSync(folder, { recursive: true });
      this.#count(folder, DIGEST_LENGTH + data.length);
      fs.writeFileSync(temporary, Buffer.concat([Buffer.from(digestOf(key, data)), data]));
      fs.renameSync(temporary, path);
    } catch {
      this.#isWritable = false;
      remove(temporary);
    }
  }

  #pathOf(key: string): string {
    return `${this.#folder}/${key}.tickslice`;
  }

  #count(folder: string, bytes: number): void {
    const tally = join(folder, TALLY);
    fs.appendFileSync(tally, '.'.repeat(blocksOf(bytes)));
    if (fs.statSync(tally).size < this.#maxBlocks * CHECK_SHARE) return;
    fs.truncateSync(tally);
    this.#trim(folder, this.#maxBlocks * (1 - CHECK_SHARE) - blocksOf(bytes));
  }

  /** Keeps the entries that were used last, as far as the file system records reads. */
  #trim(folder: string, maxBlocks: number): void {
    const entries = fs.readdirSync(folder).flatMap((name) => {
      const path = join(folder, name);
      const stats = ENTRY_NAME.test(name) && fs.statSync(path, { throwIfNoEntry: false });
      return stats ? { path, blocks: blocksOf(stats.size), usedMs: Math.max(stats.atimeMs, stats.mtimeMs) } : [];
    });
    let total = 0;
    for (const { path, blocks } of entries.sort((a, b) => b.usedMs - a.usedMs)) {
      total += blocks;
      if (total > maxBlocks) remove(path);
    }
  }
}

function remove(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch {}
}
