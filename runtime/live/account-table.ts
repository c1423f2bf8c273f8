import type { Accounts, ProcessState } from '../kernel/process.ts';

/** Why the dispatcher killed a process of its own accord. */
export type KillReason = 'none' | 'cpuLimit' | 'stuck';

/** What the live runtime knows of a process besides the kernel's accounts. */
export interface WallAccounts {
  /** The figures were true at this reading of `clockMs`. */
  asOfMs: number;
  /** Its thread first asked for a CPU at this reading. It is 0 until then. */
  admittedAtMs: number;
  waitMs: number;
  cpuMs: number;
  /** The kernel's time of its current CPU burst. */
  burstUsed: number;
  stuck: boolean;
  /** The kernel has it running, but its thread sleeps in a native call. */
  isAsleep: boolean;
  killReason: KillReason;
}

export type Account = Accounts & WallAccounts;

const STATES: readonly ProcessState[] = ['new', 'ready', 'running', 'blocked', 'paused', 'zombie'];
const KILL_REASONS: readonly KillReason[] = ['none', 'cpuLimit', 'stuck'];
const TIMES = ['since', 'arrivedAt', 'firstRanAt', 'waitTime', 'cpuTime', 'blockedTime', 'pausedTime'] as const;
const KERNEL_FIELDS = [...TIMES, 'preemptions', 'level'] as const;
const WALL_FIELDS = ['asOfMs', 'admittedAtMs', 'waitMs', 'cpuMs', 'burstUsed'] as const;
const ENTRY_NUMBERS = 24;
// These are whole words at the start of an entry.
const VERSION = 0;
const CLOSED_PID = 1;
// These lie in the entry after the last slot's.
const EPOCH = 1;
const WATCHED = 0;
const BACKLOG = 1;
const WATCHED_PASSIVELY = 4;
/** Only a dispatcher that died in mid-write leaves an entry unreadable for this many tries. */
const MAX_TRIES = 50_000_000;

export function allocateAccounts(slots: number): SharedArrayBuffer {
  return new SharedArrayBuffer((slots + 1) * ENTRY_NUMBERS * 8);
}

/**
 * The accounts of each slot's process, which the dispatcher publishes and the main thread reads at any moment with
 * no message. The version is odd during a write, and a reader tries again if it moved: the writer never waits.
 */
export class AccountTable {
  readonly #numbers: Float64Array;
  readonly #words: Int32Array;
  readonly #end: number;

  constructor(buffer: SharedArrayBuffer) {
    this.#numbers = new Float64Array(buffer);
    this.#words = new Int32Array(buffer);
    this.#end = this.#numbers.length - ENTRY_NUMBERS;
  }

  /** This is tick 0 by `clockMs`, or Infinity while the clock is held. */
  get epochMs(): number {
    return this.#numbers[this.#end + EPOCH] as number;
  }

  set epochMs(ms: number) {
    this.#numbers[this.#end + EPOCH] = ms;
  }

  /** This says whether anyone subscribes to the events. */
  get watched(): boolean {
    return Atomics.load(this.#words, this.#end * 2 + WATCHED) !== 0;
  }

  set watched(watched: boolean) {
    Atomics.store(this.#words, this.#end * 2 + WATCHED, Number(watched));
  }

  /** This says whether anyone wants the events of only those tasks that the dispatcher sees anyway. */
  get watchedPassively(): boolean {
    return Atomics.load(this.#words, this.#end * 2 + WATCHED_PASSIVELY) !== 0;
  }

  set watchedPassively(watched: boolean) {
    Atomics.store(this.#words, this.#end * 2 + WATCHED_PASSIVELY, Number(watched));
  }

  /** While this is set, the dispatcher reports each process that blocks, since a waiting job could have its CPU. */
  get hasBacklog(): boolean {
    return Atomics.load(this.#words, this.#end * 2 + BACKLOG) !== 0;
  }

  set hasBacklog(hasBacklog: boolean) {
    Atomics.store(this.#words, this.#end * 2 + BACKLOG, Number(hasBacklog));
  }

  publish(slot: number, pid: number, kernel: Accounts, wall: WallAccounts): void {
    const numbers = this.#numbers;
    let at = slot * ENTRY_NUMBERS;
    Atomics.add(this.#words, wordOf(slot, VERSION), 1);
    numbers[++at] = pid;
    numbers[++at] = STATES.indexOf(kernel.state);
    numbers[++at] = KILL_REASONS.indexOf(wall.killReason);
    numbers[++at] = Number(wall.stuck);
    numbers[++at] = Number(wall.isAsleep);
    for (const key of KERNEL_FIELDS) numbers[++at] = kernel[key];
    for (const key of WALL_FIELDS) numbers[++at] = wall[key];
    Atomics.add(this.#words, wordOf(slot, VERSION), 1);
  }

  /** The result is undefined until the dispatcher has published something of that process. */
  read(slot: number, pid: number): Account | undefined {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const version = Atomics.load(this.#words, wordOf(slot, VERSION));
      if (version & 1) continue;
      const entry = this.#copy(slot, pid);
      // Adding 0, unlike a load, keeps the copy's reads before it on every processor.
      if (Atomics.add(this.#words, wordOf(slot, VERSION), 0) === version) return entry;
    }
    return undefined;
  }

  /** Marks the entry as final, and the dispatcher as done with the process. */
  close(slot: number, pid: number): void {
    Atomics.store(this.#words, wordOf(slot, CLOSED_PID), pid);
    Atomics.notify(this.#words, wordOf(slot, CLOSED_PID));
  }

  isClosed(slot: number, pid: number): boolean {
    return Atomics.load(this.#words, wordOf(slot, CLOSED_PID)) === (pid | 0);
  }

  /** The result is a promise of the time to look again, or a plain value if that time is now. */
  nextClosing(slot: number, pid: number): unknown {
    const closed = Atomics.load(this.#words, wordOf(slot, CLOSED_PID));
    return closed === (pid | 0) || Atomics.waitAsync(this.#words, wordOf(slot, CLOSED_PID), closed).value;
  }

  /** The dispatcher has ended, so nobody should wait for it to close an account. */
  wakeWaiters(): void {
    for (let slot = 0; slot < this.#end / ENTRY_NUMBERS; slot++) Atomics.notify(this.#words, wordOf(slot, CLOSED_PID));
  }

  /** Admission reads every account at each arrival, and a literal is many times as fast to make as a loop's object. */
  #copy(slot: number, pid: number): Account | undefined {
    const numbers = this.#numbers;
    let at = slot * ENTRY_NUMBERS;
    if (numbers[++at] !== pid) return undefined;
    return {
      state: STATES[numbers[++at] as number],
      killReason: KILL_REASONS[numbers[++at] as number],
      stuck: numbers[++at] === 1,
      isAsleep: numbers[++at] === 1,
      since: numbers[++at],
      arrivedAt: numbers[++at],
      firstRanAt: numbers[++at],
      waitTime: numbers[++at],
      cpuTime: numbers[++at],
      blockedTime: numbers[++at],
      pausedTime: numbers[++at],
      preemptions: numbers[++at],
      level: numbers[++at],
      asOfMs: numbers[++at],
      admittedAtMs: numbers[++at],
      waitMs: numbers[++at],
      cpuMs: numbers[++at],
      burstUsed: numbers[++at],
    } as Account;
  }
}

function wordOf(slot: number, word: number): number {
  return slot * ENTRY_NUMBERS * 2 + word;
}
