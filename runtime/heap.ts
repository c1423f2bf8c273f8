export interface HeapEntry<T> {
  readonly item: T;
  readonly key: number;
  readonly order: number;
  index: number;
}

/**
 * A binary min-heap that is stable (equal keys leave in the order in which they came) and can remove any entry in
 * O(log n). The schedule depends on both, and the usual heap packages offer neither.
 */
export class Heap<T> {
  readonly #entries: HeapEntry<T>[] = [];
  readonly #breakTie: ((a: T, b: T) => number) | undefined;
  #pushes = 0;

  /** `breakTie` orders items of equal key, in place of the order in which they came. */
  constructor(breakTie?: (a: T, b: T) => number) {
    this.#breakTie = breakTie;
  }

  /** Infinity when empty. */
  get minKey(): number {
    return this.#entries.length > 0 ? (this.#entries[0] as HeapEntry<T>).key : Infinity;
  }

  /** `first` puts the item ahead of those with an equal key. */
  push(item: T, key: number, first = false): HeapEntry<T> {
    this.#pushes++;
    const entry = { item, key, order: first ? -this.#pushes : this.#pushes, index: this.#entries.length };
    this.#entries.push(entry);
    this.#settle(entry, entry.index);
    return entry;
  }

  peek(): T | undefined {
    return this.#entries[0]?.item;
  }

  pop(): T | undefined {
    const top = this.#entries[0];
    if (top) this.remove(top);
    return top?.item;
  }

  /** Changes nothing if the entry has left already. */
  remove(entry: HeapEntry<T>): void {
    if (this.#entries[entry.index] !== entry) return;
    const last = this.#entries.pop() as HeapEntry<T>;
    if (last !== entry) this.#settle(last, entry.index);
  }

  sorted(): T[] {
    return this.#entries.toSorted((a, b) => (this.#precedes(a, b) ? -1 : 1)).map(({ item }) => item);
  }

  #settle(entry: HeapEntry<T>, hole: number): void {
    const entries = this.#entries;
    let index = hole;
    while (index > 0) {
      const parent = entries[(index - 1) >> 1] as HeapEntry<T>;
      if (!this.#precedes(entry, parent)) break;
      index = this.#move(parent, index);
    }
    for (let left = 2 * index + 1; left < entries.length; left = 2 * index + 1) {
      let child = entries[left] as HeapEntry<T>;
      if (left + 1 < entries.length && this.#precedes(entries[left + 1] as HeapEntry<T>, child)) {
        child = entries[left + 1] as HeapEntry<T>;
      }
      if (!this.#precedes(child, entry)) break;
      index = this.#move(child, index);
    }
    this.#move(entry, index);
  }

  /** Returns the place that the entry left. */
  #move(entry: HeapEntry<T>, to: number): number {
    const from = entry.index;
    this.#entries[to] = entry;
    entry.index = to;
    return from;
  }

  #precedes(a: HeapEntry<T>, b: HeapEntry<T>): boolean {
    if (a.key !== b.key) return a.key < b.key;
    return this.#breakTie ? this.#breakTie(a.item, b.item) < 0 : a.order < b.order;
  }
}
