// The tasks that this thread has loaded: which file each one is, and whether it is still up to date.
import { createRequire } from 'node:module';
import { dirname, extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { codedError } from '../files.ts';
import { internals, resolveRequire } from './commonjs.ts';
import type { Linker, Namespace } from './linker.ts';
import type { LoaderParts } from './parts.ts';
import { type Entry, graphOf } from './registry.ts';

const { existsSync, realpathSync } = process.getBuiltinModule('node:fs');

export interface PreparedTask {
  /** Runs the top-level code, once on this thread, and returns what `import()` would give. */
  evaluate(): Promise<Namespace> | Namespace;
}

function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

class Task implements PreparedTask {
  readonly entry: Entry;
  checkedAtMs = performance.now();
  readonly #run: PreparedTask['evaluate'];
  /** The path that was asked for, or its folder if the extension was left out. */
  readonly #path: string;
  readonly #realPath: string | undefined;
  #namespace: Namespace | undefined;

  constructor(entry: Entry, path: string, run: PreparedTask['evaluate']) {
    this.entry = entry;
    this.#run = run;
    this.#path = existsSync(path) ? path : dirname(path);
    this.#realPath = realPathOf(this.#path);
  }

  /** Whether a symbolic link on its path has been pointed elsewhere. */
  get hasMoved(): boolean {
    return this.#path !== this.#realPath && realPathOf(this.#path) !== this.#realPath;
  }

  evaluate(): Promise<Namespace> | Namespace {
    if (this.#namespace) return this.#namespace;
    const result = this.#run();
    const keep = (namespace: Namespace) => (this.#namespace = namespace);
    return result instanceof Promise ? result.then(keep) : keep(result);
  }
}

export class Tasks {
  readonly #tasks = new Map<string, Task>();
  readonly #parts: LoaderParts;
  readonly #linker: Linker;

  constructor(parts: LoaderParts, linker: Linker) {
    this.#parts = parts;
    this.#linker = linker;
  }

  prepare(fileUrl: string, maxAgeMs: number): PreparedTask {
    const { registry, sources, waits } = this.#parts;
    registry.dropFailed();
    const known = this.#tasks.get(fileUrl);
    if (known && !known.entry.isDropped) {
      const nowMs = performance.now();
      if (nowMs - known.checkedAtMs < maxAgeMs) return known;
      known.checkedAtMs = nowMs;
      registry.dropEdited(known.entry, nowMs);
      if (!known.entry.isDropped && !known.hasMoved) return known;
    }
    this.#tasks.delete(fileUrl);
    sources.formats.forget();
    const task = waits.withoutCpu(() => this.#load(fileUrl));
    this.#tasks.set(fileUrl, task);
    return task;
  }

  #load(fileUrl: string): Task {
    const { hooks, registry } = this.#parts;
    const path = fileURLToPath(fileUrl);
    const url = this.#find(fileUrl, path);
    const file = fileURLToPath(url);
    const required = () => new Task(registry.obtain(url), path, () => ({ default: createRequire(url)(file) }));
    // piscina tries `require` first, so a project may have hooks for that alone, which its files need.
    const hasHandler = hooks.require && !/^\.[cm]?js$/.test(extname(file)) && extname(file) in internals._extensions;
    try {
      const entry = this.#link(url);
      const awaits = [...graphOf(entry)].some(({ isAsync }) => isAsync);
      return hasHandler && !hooks.import && !awaits
        ? required()
        : new Task(entry, path, () => this.#linker.evaluate(entry));
    } catch (error) {
      if (hasHandler || (hooks.require && extname(file) === '.js')) return required();
      throw error;
    }
  }

  /** The task may share modules with earlier ones, and only linking shows which. */
  #link(url: string): Entry {
    for (;;) {
      const entry = this.#linker.load(url);
      this.#parts.registry.dropEdited(entry, performance.now());
      if (!entry.isDropped) return entry;
    }
  }

  /** As in piscina, the name may be anything that `require` finds, such as a folder or a file without its extension. */
  #find(fileUrl: string, path: string): string {
    try {
      return this.#parts.resolver.resolve(fileUrl, fileUrl, {});
    } catch (error) {
      const { code } = error as { code?: string };
      if (code !== 'ERR_MODULE_NOT_FOUND' && code !== 'ERR_UNSUPPORTED_DIR_IMPORT') throw error;
      const found = resolveRequire(path, fileUrl);
      if (found !== undefined) return pathToFileURL(found).href;
      const fault = code === 'ERR_MODULE_NOT_FOUND' ? 'does not exist' : 'is a directory without an index file';
      throw codedError(code, `the task file ${path} ${fault}`);
    }
  }
}
