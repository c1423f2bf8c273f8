// The modules that this thread has loaded and how they depend on each other. It decides which must be loaded afresh.
import type vm from 'node:vm';
import { isInstalled, isUnchanged, type Stamp } from '../files.ts';

/** Packages seldom change and may have a thousand files, so a task's are looked at no more often than this. */
const INSTALLED_CHECK_MS = 1000;

export class Entry {
  readonly url: string;
  readonly isInstalled: boolean;
  file: { readonly path: string; readonly stamp: Stamp } | undefined;
  /** What `import` gets: for CommonJS and JSON, a facade. */
  module: vm.Module | undefined;
  isAsync = false;
  /** What this module imported statically or required, and may therefore hold parts of. */
  readonly needs = new Set<Entry>();
  /** What it got from `import()`. A failure there is not its own. */
  readonly imported = new Set<Entry>();
  /** Where each specifier led. */
  readonly resolved = new Map<string, string>();
  installedCheckedAtMs = performance.now();
  isDropped = false;

  constructor(url: string) {
    this.url = url;
    this.isInstalled = isInstalled(url);
  }
}

/** An entry, and all that it needs, directly or not. */
export function graphOf(root: Entry): Set<Entry> {
  const graph = new Set([root]);
  for (const entry of graph) for (const next of entry.needs) graph.add(next);
  return graph;
}

export class Registry {
  readonly #entries = new Map<string, Entry>();
  readonly #failed = new Set<Entry>();
  readonly #onDrop: (entry: Entry) => void;

  constructor(onDrop: (entry: Entry) => void) {
    this.#onDrop = onDrop;
  }

  find(url: string): Entry | undefined {
    return this.#entries.get(url);
  }

  obtain(url: string): Entry {
    const entry = this.#entries.get(url) ?? new Entry(url);
    this.#entries.set(url, entry);
    return entry;
  }

  /** Marks an entry whose evaluation failed, or has yet to end. The task in hand goes on seeing it, as in Node. */
  markFailed(entry: Entry): void {
    this.#failed.add(entry);
  }

  markLoaded(entry: Entry): void {
    this.#failed.delete(entry);
  }

  /** Between tasks: drops what has failed, and whatever needs it. */
  dropFailed(): void {
    if (this.#failed.size === 0) return;
    this.#drop(new Set(this.#failed), (entry, other) => entry.needs.has(other));
    this.#failed.clear();
  }

  /** Between tasks: drops the edited files that a task uses, and whatever has loaded them. */
  dropEdited(root: Entry, nowMs: number): void {
    const checksInstalled = nowMs - root.installedCheckedAtMs >= INSTALLED_CHECK_MS;
    if (checksInstalled) root.installedCheckedAtMs = nowMs;

    const edited: Entry[] = [];
    const used = new Set([root]);
    for (const entry of used) {
      if (entry.file && !isUnchanged(entry.file.path, entry.file.stamp)) edited.push(entry);
      for (const next of entry.needs) if (checksInstalled || !next.isInstalled) used.add(next);
      for (const next of entry.imported) if (checksInstalled || !next.isInstalled) used.add(next);
    }
    if (edited.length === 0) return;
    this.#drop(new Set(edited), (entry, other) => entry.needs.has(other) || entry.imported.has(other));
  }

  #drop(dropped: Set<Entry>, dependsOn: (entry: Entry, other: Entry) => boolean): void {
    for (const gone of dropped) {
      if (gone.isDropped) continue;
      gone.isDropped = true;
      this.#entries.delete(gone.url);
      this.#onDrop(gone);
      for (const entry of this.#entries.values()) {
        if (dependsOn(entry, gone)) dropped.add(entry);
        entry.imported.delete(gone);
      }
    }
  }
}
