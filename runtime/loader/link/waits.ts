export type Blocking = <T>(wait: () => T) => T;

/** Gives the thread's CPU up for the loader's own work. */
export class Waits {
  readonly #blocking: Blocking;
  #holdsCpu = true;

  constructor(blocking: Blocking) {
    this.#blocking = blocking;
  }

  get holdsCpu(): boolean {
    return this.#holdsCpu;
  }

  /** Runs `action` at a time when the thread holds no CPU. */
  withoutCpu<T>(action: () => T): T {
    const held = this.#holdsCpu;
    this.#holdsCpu = false;
    try {
      return action();
    } finally {
      this.#holdsCpu = held;
    }
  }

  /** Runs `action` with the CPU given up once, however often it waits. */
  waiting<T>(action: () => T): T {
    return this.#holdsCpu ? this.#blocking(() => this.withoutCpu(action)) : action();
  }
}
