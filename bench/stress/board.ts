/**
 * The memory in which the stress tester's tasks say what they really did. The scheduler knows nothing of it.
 *
 * An ordinary task gets checkpoints in this module too: at the head of a method or a loop, and nowhere else. So what
 * must not be interrupted is written in a straight line, and calls only Node's own functions.
 */
import { pbkdf2Sync } from 'node:crypto';

export const FAULTS = [
  'kill',
  'abort',
  'pause',
  'cpuLimit',
  'throw',
  'threadExit',
  'stuck',
  'storm',
  'stall',
  'busyMain',
  'close',
  'destroy',
  'threadLoss',
  'lateThrow',
  'bulk',
  'flood',
] as const;
export const RACES = [
  'blockAtExpiry',
  'exitAtExpiry',
  'wakeAtParking',
  'commandAtHandOver',
  'killAtExit',
  'follower',
] as const;
export type Fault = (typeof FAULTS)[number];
export type Race = (typeof RACES)[number];

/** The dispatcher's transitions, before or after which it can be stalled. */
export const STALL_POINTS = [
  'grant',
  'ask',
  'offer',
  'tellOfOffer',
  'askThrough',
  'withdraw',
  'takeMarks',
  'countFollowers',
  'takeNews',
  'awaitSignal',
] as const;
export interface Stall {
  point: (typeof STALL_POINTS)[number];
  after: boolean;
  ms: number;
}

/** Each process's own words. `entered` and `unwound`: its `try` and its `finally` block have begun. */
export const Own = { steps: 0, entered: 1, unwound: 2 } as const;

/** At some moment between two readings of the clock, a process was in a step, and `runners` were, with itself. */
export interface Sighting {
  id: number;
  runners: number;
  fromMs: number;
  toMs: number;
}

export interface Span {
  from: number;
  to: number;
}

/** A process was overtaken for `ms` while it waited for a thread, or by `ms` of CPU time while it waited for a CPU. */
export interface Starvation {
  of: 'thread' | 'CPU';
  pid: number;
  ms: number;
}

export const MAX_PROCESSES = 8192;
const MAX_SIGHTINGS = 2 ** 18;

const TALLIED = [...FAULTS, ...RACES];
/** This is roughly right on a machine of today, and nothing depends on its being exact. */
const HASHES_PER_MS = 2000;
const RUNNERS = 0;
const SIGHTINGS = 1;
const WINDING_DOWN = 2;
const NEVER_SET = 3;
const STALL_US = 4;
const STALL_PLACE = 5;
const ASKED_STEPS = 6;
const STARVED = { thread: 7, CPU: 9 };
const FIRST_TALLY = 11;
const OWN_WORDS = 4;
const FIRST_OWN = 64;
const WORDS = FIRST_OWN + MAX_PROCESSES * OWN_WORDS;

/** Filling it takes some microseconds, and keeps a process inside its step for most of the time that it runs. */
const scratch = new Uint8Array(128 * 1024);

export class Board {
  readonly buffer: SharedArrayBuffer;
  readonly #words: Int32Array;
  readonly #sightings: Float64Array;
  readonly #askedSteps: Float64Array;
  /** This holds when each process began the step that it is in, or 0. */
  readonly #openSteps: Float64Array;

  constructor(buffer = new SharedArrayBuffer(WORDS * 4 + MAX_SIGHTINGS * 48 + MAX_PROCESSES * 8)) {
    this.buffer = buffer;
    this.#words = new Int32Array(buffer, 0, WORDS);
    this.#sightings = new Float64Array(buffer, WORDS * 4, MAX_SIGHTINGS * 4);
    this.#askedSteps = new Float64Array(buffer, WORDS * 4 + MAX_SIGHTINGS * 32, MAX_SIGHTINGS * 2);
    this.#openSteps = new Float64Array(buffer, WORDS * 4 + MAX_SIGHTINGS * 48);
  }

  own(id: number): Int32Array {
    return this.#words.subarray(FIRST_OWN + id * OWN_WORDS, FIRST_OWN + (id + 1) * OWN_WORDS);
  }

  /** Takes one step, in which no checkpoint falls, and returns how many processes were inside one when it began. */
  step(id: number, lingerMs: number, computes: boolean, requests: Uint8Array): number {
    const fromMs = Number(process.hrtime.bigint()) / 1e6;
    this.#openSteps[id] = fromMs;
    const runners = Atomics.add(this.#words, RUNNERS, 1) + 1;
    scratch.fill(Atomics.add(this.#words, FIRST_OWN + id * OWN_WORDS + Own.steps, 1));
    if (lingerMs > 0 && computes) pbkdf2Sync('', '', Math.ceil(lingerMs * HASHES_PER_MS), 1, 'sha256');
    else if (lingerMs > 0) Atomics.wait(this.#words, NEVER_SET, 0, lingerMs);
    Atomics.sub(this.#words, RUNNERS, 1);
    if (Atomics.load(requests, 0) !== 0) {
      const at = Atomics.add(this.#words, ASKED_STEPS, 1) * 2;
      this.#askedSteps[at] = fromMs;
      this.#askedSteps[at + 1] = Number(process.hrtime.bigint()) / 1e6;
    }
    this.#openSteps[id] = 0;
    return runners;
  }

  /**
   * Returns the steps in which a CPU can have been lent: those that ended with a request of the dispatcher's unanswered,
   * and those whose thread was ended before it could tell.
   */
  askedSteps(): Span[] {
    const count = Math.min(Atomics.load(this.#words, ASKED_STEPS), MAX_SIGHTINGS);
    const ended = Array.from({ length: count }, (_, index) => {
      const [from = 0, to = 0] = this.#askedSteps.subarray(index * 2, index * 2 + 2);
      return { from, to };
    });
    const open = [...this.#openSteps].filter((from) => from > 0);
    return [...ended, ...open.map((from) => ({ from, to: Infinity }))];
  }

  /** The first report of each sort stands. */
  reportStarved(of: Starvation['of'], pid: number, ms: number): void {
    if (Atomics.compareExchange(this.#words, STARVED[of], 0, pid) === 0)
      Atomics.store(this.#words, STARVED[of] + 1, Math.round(ms));
  }

  starvations(): Starvation[] {
    return (['thread', 'CPU'] as const)
      .map((of) => ({
        of,
        pid: Atomics.load(this.#words, STARVED[of]),
        ms: Atomics.load(this.#words, STARVED[of] + 1),
      }))
      .filter(({ pid }) => pid > 0);
  }

  /** A typed array drops a write past its end, so a full log keeps its start. */
  report(id: number, runners: number, fromMs: number, toMs: number): void {
    const at = Atomics.add(this.#words, SIGHTINGS, 1) * 4;
    this.#sightings[at] = id;
    this.#sightings[at + 1] = fromMs;
    this.#sightings[at + 2] = toMs;
    this.#sightings[at + 3] = runners;
  }

  get hasSightings(): boolean {
    return Atomics.load(this.#words, SIGHTINGS) > 0;
  }

  /** Each process's are in order. One whose thread was ended half-way through the report is left out. */
  sightings(): Sighting[] {
    const count = Math.min(Atomics.load(this.#words, SIGHTINGS), MAX_SIGHTINGS);
    return Array.from({ length: count }, (_, index) => {
      const [id = 0, fromMs = 0, toMs = 0, runners = 0] = this.#sightings.subarray(index * 4, index * 4 + 4);
      return { id, runners, fromMs, toMs };
    }).filter(({ runners }) => runners > 0);
  }

  /** Every task that has an end then goes to it. */
  windDown(): void {
    Atomics.store(this.#words, WINDING_DOWN, 1);
  }

  get isWindingDown(): boolean {
    return Atomics.load(this.#words, WINDING_DOWN) !== 0;
  }

  tally(what: Fault | Race): void {
    Atomics.add(this.#words, FIRST_TALLY + TALLIED.indexOf(what), 1);
  }

  count(what: Fault | Race): number {
    return Atomics.load(this.#words, FIRST_TALLY + TALLIED.indexOf(what));
  }

  orderStall({ point, after, ms }: Stall): void {
    Atomics.store(this.#words, STALL_PLACE, STALL_POINTS.indexOf(point) * 2 + Number(after));
    Atomics.store(this.#words, STALL_US, Math.round(ms * 1000));
  }

  /** The dispatcher calls it at every place where it may be stalled. */
  stallIfOrdered(point: Stall['point'], after: boolean): void {
    if (Atomics.load(this.#words, STALL_US) === 0) return;
    if (Atomics.load(this.#words, STALL_PLACE) !== STALL_POINTS.indexOf(point) * 2 + Number(after)) return;
    this.tally('stall');
    Atomics.wait(this.#words, NEVER_SET, 0, Atomics.exchange(this.#words, STALL_US, 0) / 1000);
  }
}
