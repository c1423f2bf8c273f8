/** An item is its own node, which halves the memory that a search has to touch. */
export class TreapNode {
  /** Weights decide only the shape of the tree, so chance never changes an answer. */
  readonly weight = Math.floor(Math.random() * 2 ** 30);
  left: this | undefined = undefined;
  right: this | undefined = undefined;
  /** The best item of this subtree. */
  best: this = this;
}

type Precedes<T> = (a: T, b: T) => boolean;

/**
 * A search tree that keeps its items in one order, and finds the best by another among any run of them from the
 * start. Each operation takes O(log n). No two items may be equal in either order, and each is added only once.
 */
export class Treap<T extends TreapNode> {
  readonly #precedes: Precedes<T>;
  readonly #isBetter: Precedes<T>;
  #root: T | undefined;

  constructor(precedes: Precedes<T>, isBetter: Precedes<T>) {
    this.#precedes = precedes;
    this.#isBetter = isBetter;
  }

  add(item: T): void {
    this.#root = this.#insert(this.#root, item);
  }

  remove(item: T): void {
    this.#root = this.#delete(this.#root, item);
  }

  /** The first item that is good enough. `isGood` must hold for every item better than one for which it holds. */
  first(isGood: (item: T) => boolean = () => true): T | undefined {
    for (let node = this.#root; node; ) {
      if (node.left && isGood(node.left.best)) node = node.left;
      else if (isGood(node)) return node;
      else node = node.right;
    }
    return undefined;
  }

  /** The best of the items for which `isEarly` holds. It must hold for every item before one for which it does. */
  bestWhile(isEarly: (item: T) => boolean): T | undefined {
    let best: T | undefined;
    for (let node = this.#root; node; ) {
      if (isEarly(node)) {
        best = this.#better(this.#better(node, node.left?.best), best);
        node = node.right;
      } else {
        node = node.left;
      }
    }
    return best;
  }

  /** The items come in no particular order. */
  items(): T[] {
    const found = this.#root ? [this.#root] : [];
    for (const { left, right } of found) {
      if (left) found.push(left);
      if (right) found.push(right);
    }
    return found;
  }

  #insert(node: T | undefined, item: T): T {
    if (!node) return item;
    node.best = this.#better(node.best, item);
    if (this.#precedes(item, node)) {
      const child = this.#insert(node.left, item);
      node.left = child;
      if (child.weight <= node.weight) return node;
      return this.#link(child, child.left, this.#link(node, child.right, node.right));
    }
    const child = this.#insert(node.right, item);
    node.right = child;
    if (child.weight <= node.weight) return node;
    return this.#link(child, this.#link(node, node.left, child.left), child.right);
  }

  #delete(node: T | undefined, item: T): T | undefined {
    if (!node) return undefined;
    if (node === item) return this.#merge(node.left, node.right);
    if (this.#precedes(item, node)) node.left = this.#delete(node.left, item);
    else node.right = this.#delete(node.right, item);
    return node.best === item ? this.#link(node, node.left, node.right) : node;
  }

  #merge(left: T | undefined, right: T | undefined): T | undefined {
    if (!left || !right) return left ?? right;
    return left.weight > right.weight
      ? this.#link(left, left.left, this.#merge(left.right, right))
      : this.#link(right, this.#merge(left, right.left), right.right);
  }

  #link(node: T, left: T | undefined, right: T | undefined): T {
    node.left = left;
    node.right = right;
    node.best = this.#better(this.#better(node, left?.best), right?.best);
    return node;
  }

  #better(item: T, other: T | undefined): T {
    return other && this.#isBetter(other, item) ? other : item;
  }
}
