import { Heap } from '../heap.ts';

/** A limited number of I/O devices, which serve bursts first come, first served. */
export class IoDevices {
  readonly #count: number;
  /** The time at which each device that has been used is free again. */
  readonly #freeAt = new Heap<undefined>();
  #used = 0;

  constructor(count: number) {
    this.#count = count;
  }

  /** Books the first device that is free, and returns the time at which the burst starts. */
  book(now: number, length: number): number {
    let start = now;
    if (this.#used < this.#count && this.#freeAt.minKey > now) {
      this.#used++;
    } else {
      start = Math.max(now, this.#freeAt.minKey);
      this.#freeAt.pop();
    }
    this.#freeAt.push(undefined, start + length);
    return start;
  }
}
