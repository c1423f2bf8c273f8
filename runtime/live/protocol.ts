/**
 * The shared memory between the dispatcher and the workers, and every transition of it.
 *
 * Each thread has a *slot*, with one state word. The word is 0 exactly while the thread holds a CPU
 * and nothing is asked of it, so a checkpoint is one load. Each transition changes the word in one atomic step.
 *
 *   bits         set by                     cleared by
 *   PARKED       worker: leave, stop, exit  dispatcher: grant; or the predecessor: stop
 *   requests     dispatcher: ask, offer     worker: answer; a grant drops all but KILL, as meant for the last one
 *   news         worker                     dispatcher: takeNews
 *   PREDECESSOR  dispatcher: offer          dispatcher: withdraw; or the predecessor: stop
 *   SUCCESSOR    dispatcher: offer          the holder's next grant
 *
 * A worker also writes PARKED to preload and to start or end directly, and `reset` sets it for the slot's next task.
 *
 * No overlap: the dispatcher counts a CPU as taken from its `grant` until it has taken the news that the holder left.
 *
 * An *offer* lets a holder pass its CPU to a named successor as it stops, with no trip through the dispatcher. The
 * holder and the dispatcher race to clear the successor's PREDECESSOR field, and whoever does has decided. The
 * dispatcher can learn that the holder has left only after the holder's try, so a slow holder never meets a later
 * offer.
 *
 * A *direct start* lets a task run with no grant. Early starts aside, the main thread permits one only while a CPU is
 * sure to be free, and before it sends any later job; and every turn takes the permits back before it grants, and
 * books their tasks as ordinary processes. The worker and the dispatcher race for a slot's second word, so a task is
 * either booked or has ended unseen, and never both.
 *
 * An *early start* is a direct start while every CPU is taken, under the setting `startsEarly`. With that, a turn
 * leaves any permit standing if it is new, its slot has no mark, and the turn has no command to obey.
 *
 * A permit may cover a *batch*: tasks with consecutive pids, each of which starts as the one before it ends. The second
 * word counts these followers, and the worker moves on only if the word is as it left it. So the dispatcher books the
 * task that the count names, and once it or the main thread has touched the word, the later ones never start there.
 *
 * No lost wake-up, for a worker: it sleeps only on the very value in which it saw PARKED, and `grant` changes that
 * value before it notifies. For the dispatcher: a worker writes its news, then marks its slot, then sets the
 * signal; the dispatcher clears the signal, then takes the marks, then the news. Whatever it misses signals again.
 */

const PARKED = 1;

/** Request: give the CPU back. */
export const STOP = 2;
/** Request: throw at the next checkpoint. */
export const KILL = 4;
/** Request: show that checkpoints are still being reached. */
export const PING = 8;

/** News: it gave the CPU back as asked, and could go on. */
export const STOPPED = 16;
/** News: it gave the CPU up to wait for something. */
export const BLOCKED = 32;
/** News: it is parked, and wants a CPU from its `wantedAt` reading on. */
export const WANTS = 64;
/** News: its task is over, and it holds no CPU. */
export const EXITED = 128;

const NEWS = STOPPED | BLOCKED | WANTS | EXITED;

// Two fields that each hold a slot's number plus one: the predecessor in its successor's word, and the successor in its predecessor's.
const FIELD = 0x7ff;
const PREDECESSOR_SHIFT = 8;
const SUCCESSOR_SHIFT = 19;
const PREDECESSOR = FIELD << PREDECESSOR_SHIFT;
const SUCCESSOR = FIELD << SUCCESSOR_SHIFT;

const offerFrom = (predecessor: number): number => PARKED | ((predecessor + 1) << PREDECESSOR_SHIFT);

/**
 * The numbers that travel beside the word. Each is written before the transition that announces it, and not again
 * until the other side has answered. Those that end in `At` are readings of `clockMs`.
 */
export const Reading = {
  startedAt: 1,
  leftAt: 2,
  /** It also holds the time of a permit. */
  wantedAt: 3,
  nextBurstTicks: 4,
  burstEndsAt: 5,
  /** The operating system did not run the thread for this much of its grant. The worker updates it at each answer. */
  lostMs: 6,
  /** This is the process that may start directly, or the first of its batch. */
  pid: 7,
  // The rest are hints, which the worker writes at any time.
  /** This is a descriptor of the thread's state, or -1. */
  statusFile: 8,
  /** It is 1 while the task loads modules or waits for the compiler. */
  isLoading: 9,
  /** The thread has used this much CPU time on its start and on loading modules. */
  costMs: 10,
  /** This is a descriptor of the thread's CPU time, or -1. */
  clockFile: 11,
} as const;
type ReadingIndex = (typeof Reading)[keyof typeof Reading];

/** A turn leaves a permit this young standing, so that a short task that starts early preempts nobody. */
export const EARLY_MS = 8;

// The bits of a slot's second word.
const PERMITTED = 1;
const STARTED = 2;
const ENDED = 4;
const CLAIMED = 8;
/** The bits from here up count the followers that have started. */
const FOLLOWER_SHIFT = 4;

const runningDirectly = (followers: number): number => PERMITTED | STARTED | (followers << FOLLOWER_SHIFT);

/** No two slots share a cache line. */
const LINE_BYTES = 128;
const LINE_WORDS = LINE_BYTES / 4;
const SIGNAL = 0;
const COMMAND = 1;
const FIRST_MARK = 2;

/** The part of `Atomics` in use. A test passes its own, to run the transitions one step at a time. */
export interface AtomicSteps {
  load(words: Int32Array, index: number): number;
  exchange(words: Int32Array, index: number, value: number): number;
  compareExchange(words: Int32Array, index: number, expected: number, value: number): number;
  or(words: Int32Array, index: number, bits: number): number;
  and(words: Int32Array, index: number, bits: number): number;
  wait(words: Int32Array, index: number, value: number, timeoutMs?: number): string;
  notify(words: Int32Array, index: number): number;
}

/** A permit that the dispatcher has taken back. */
export interface Permit {
  readonly slot: number;
  readonly hasStarted: boolean;
  readonly followers: number;
}

export interface ProtocolMemory {
  readonly buffer: SharedArrayBuffer;
  readonly slots: number;
}

export function allocateProtocol(slots: number): ProtocolMemory {
  const buffer = new SharedArrayBuffer(
    (slots + Math.ceil((FIRST_MARK + 2 * Math.ceil(slots / 32)) / LINE_WORDS)) * LINE_BYTES,
  );
  const words = new Int32Array(buffer);
  for (let slot = 0; slot < slots; slot++) words[slot * LINE_WORDS] = PARKED;
  return { buffer, slots };
}

export class Protocol {
  readonly #atomics: AtomicSteps;
  readonly #words: Int32Array;
  readonly #readings: Float64Array;
  /** The header holds the dispatcher's signal, the command flag, a mark for each slot that may have news, and one for each permit. */
  readonly #header: Int32Array;
  readonly #marksEnd: number;

  constructor({ buffer, slots }: ProtocolMemory, atomics: AtomicSteps = Atomics) {
    this.#atomics = atomics;
    this.#words = new Int32Array(buffer);
    this.#readings = new Float64Array(buffer);
    this.#header = new Int32Array(buffer, slots * LINE_BYTES);
    this.#marksEnd = FIRST_MARK + Math.ceil(slots / 32);
  }

  read(slot: number, reading: ReadingIndex): number {
    return this.#readings[slot * (LINE_BYTES / 8) + reading] as number;
  }

  write(slot: number, reading: ReadingIndex, value: number): void {
    this.#readings[slot * (LINE_BYTES / 8) + reading] = value;
  }

  /** The requests that stand. */
  requests(slot: number): number {
    return this.#atomics.load(this.#words, slot * LINE_WORDS) & (STOP | KILL | PING);
  }

  // The worker's side.

  /** The state word alone, for checkpoints to read. */
  word(slot: number): Int32Array {
    return this.#words.subarray(slot * LINE_WORDS, slot * LINE_WORDS + 1);
  }

  /** Takes a CPU without a grant, if the main thread's permit still stands. */
  startDirectly(slot: number): boolean {
    if (!this.#moveDirectly(slot, PERMITTED, runningDirectly(0))) return false;
    this.setParked(slot, false);
    return true;
  }

  /** Ends a task that still holds its CPU, unless the dispatcher has booked it. In that case, call `exit`. */
  endDirectly(slot: number, followers = 0): boolean {
    if (!this.#moveDirectly(slot, runningDirectly(followers), ENDED | (followers << FOLLOWER_SHIFT))) return false;
    this.setParked(slot, true);
    return true;
  }

  /** Ends a task that still holds its CPU and starts the next of its batch, unless the permit is gone or claimed. */
  followDirectly(slot: number, followers: number): boolean {
    return this.#moveDirectly(slot, runningDirectly(followers), runningDirectly(followers + 1));
  }

  /** Only a direct start, a direct end or a preload may do this, since no grant can race with them. */
  setParked(slot: number, isParked: boolean): void {
    if (isParked) this.#atomics.or(this.#words, slot * LINE_WORDS, PARKED);
    else this.#atomics.and(this.#words, slot * LINE_WORDS, ~PARKED);
  }

  /** Gives up the CPU to wait. `news` is BLOCKED, or BLOCKED | WANTS for a sleep. */
  leave(slot: number, news: number): void {
    expectHeld(this.#announce(slot, PARKED | news), slot);
  }

  /** Gives up the CPU as asked: to its successor if an offer stands, with no signal; otherwise to the dispatcher. */
  stop(slot: number): void {
    const before = this.#atomics.or(this.#words, slot * LINE_WORDS, PARKED);
    expectHeld(before, slot);
    const successorAt = (((before & SUCCESSOR) >> SUCCESSOR_SHIFT) - 1) * LINE_WORDS;
    const offer = offerFrom(slot);
    if (successorAt >= 0 && this.#atomics.compareExchange(this.#words, successorAt, offer, 0) === offer) {
      this.#atomics.notify(this.#words, successorAt);
    } else {
      this.#announce(slot, STOPPED);
    }
  }

  want(slot: number): void {
    const before = this.#announce(slot, WANTS);
    if (!(before & PARKED)) throw new Error(`slot ${slot} asked for a CPU while it held one`);
  }

  /** With a CPU or without. */
  exit(slot: number): void {
    this.#announce(slot, PARKED | EXITED);
  }

  isGranted(slot: number): boolean {
    return (this.#atomics.load(this.#words, slot * LINE_WORDS) & PARKED) === 0;
  }

  /** Parks until a grant, and returns true; or until one of the requests in `orUntil`, and returns false. */
  awaitGrant(slot: number, orUntil = 0): boolean {
    for (;;) {
      const word = this.#atomics.load(this.#words, slot * LINE_WORDS);
      if (!(word & PARKED)) return true;
      if (word & orUntil) return false;
      this.#atomics.wait(this.#words, slot * LINE_WORDS, word);
    }
  }

  answer(slot: number, request: typeof KILL | typeof PING): void {
    this.#atomics.and(this.#words, slot * LINE_WORDS, ~request);
  }

  // The dispatcher's side.

  grant(slot: number): void {
    const before = this.#atomics.and(this.#words, slot * LINE_WORDS, ~(PARKED | STOP | PING | SUCCESSOR));
    if (!(before & PARKED)) throw new Error(`slot ${slot} was granted a CPU while it held one`);
    this.#atomics.notify(this.#words, slot * LINE_WORDS);
  }

  /** Returns true if the same request stands unanswered by a thread that still holds its CPU. */
  ask(slot: number, request: typeof STOP | typeof KILL | typeof PING): boolean {
    const before = this.#atomics.or(this.#words, slot * LINE_WORDS, request);
    if (request === KILL) this.#atomics.notify(this.#words, slot * LINE_WORDS);
    return (before & (request | PARKED)) === request;
  }

  /** Asks a holder to stop. `successor` is parked, with no news and no kill. The next turn begins with `withdraw`. */
  offer(holder: number, successor: number): void {
    this.#atomics.exchange(this.#words, successor * LINE_WORDS, offerFrom(holder));
    this.#atomics.or(this.#words, holder * LINE_WORDS, STOP | ((successor + 1) << SUCCESSOR_SHIFT));
  }

  /** Ends an offer. Returns false if it is too late: the predecessor has parked, with no news, and the successor has its CPU. */
  withdraw(successor: number): boolean {
    if (this.#atomics.and(this.#words, successor * LINE_WORDS, ~PREDECESSOR) & PREDECESSOR) return true;
    // The predecessor's thread may lose its core, or be ended, before it has done this.
    this.#atomics.notify(this.#words, successor * LINE_WORDS);
    return false;
  }

  /** Sleeps until a signal comes or the time is up, and says whether one came. */
  awaitSignal(timeoutMs: number): boolean {
    if (timeoutMs > 0) this.#atomics.wait(this.#header, SIGNAL, 0, timeoutMs);
    return this.#atomics.exchange(this.#header, SIGNAL, 0) !== 0;
  }

  /** Appends the slots that may have news. */
  takeMarks(slots: number[]): void {
    this.#takeBits(FIRST_MARK, slots);
  }

  /** Takes back the permits that cannot wait. It appends each whose task has not ended, and says if there was one. */
  takePermits(taken: Permit[], canWait?: (slot: number) => boolean): boolean {
    const slots: number[] = [];
    const count = taken.length;
    this.#takeBits(this.#marksEnd, slots);
    for (const slot of slots) {
      if (canWait?.(slot)) {
        this.#mark(this.#marksEnd, slot);
        continue;
      }
      const before = this.#atomics.and(this.#words, directAt(slot), ~(PERMITTED | STARTED | CLAIMED));
      if (before & PERMITTED)
        taken.push({ slot, hasStarted: (before & STARTED) !== 0, followers: before >> FOLLOWER_SHIFT });
    }
    return taken.length > count;
  }

  /** Several items may have gathered. They happened in the order of their bits. */
  takeNews(slot: number): number {
    return this.#atomics.and(this.#words, slot * LINE_WORDS, ~NEWS) & NEWS;
  }

  takeCommandFlag(): boolean {
    return this.#atomics.exchange(this.#header, COMMAND, 0) !== 0;
  }

  /** Readies a slot for its next task. Its last one has exited, or its thread is gone. */
  reset(slot: number): void {
    this.#atomics.exchange(this.#words, slot * LINE_WORDS, PARKED);
  }

  // The main thread's side.

  /** Says that a command is on the dispatcher's port. It is read at the next signal. */
  flagCommand(): void {
    this.#atomics.exchange(this.#header, COMMAND, 1);
  }

  permitDirectStart(slot: number): void {
    this.#atomics.exchange(this.#words, directAt(slot), PERMITTED);
    this.#mark(this.#marksEnd, slot);
  }

  /** Says whether the task ended unseen. If not, the bit makes `endDirectly` fail, so the dispatcher is sure to book it. */
  claimDirectEnd(slot: number): boolean {
    return (this.#atomics.or(this.#words, directAt(slot), CLAIMED) & ENDED) !== 0;
  }

  /** Lets no more followers start, with the same effect on the task that runs. Returns how many have started. */
  claimBatch(slot: number): number {
    return this.#atomics.or(this.#words, directAt(slot), CLAIMED) >> FOLLOWER_SHIFT;
  }

  signal(): void {
    if (this.#atomics.exchange(this.#header, SIGNAL, 1) === 0) this.#atomics.notify(this.#header, SIGNAL);
  }

  #moveDirectly(slot: number, from: number, to: number): boolean {
    return this.#atomics.compareExchange(this.#words, directAt(slot), from, to) === from;
  }

  #mark(from: number, slot: number): void {
    this.#atomics.or(this.#header, from + (slot >> 5), 1 << (slot & 31));
  }

  #takeBits(from: number, slots: number[]): void {
    for (let index = 0; index < this.#marksEnd - FIRST_MARK; index++) {
      if (this.#atomics.load(this.#header, from + index) === 0) continue;
      for (let bits = this.#atomics.exchange(this.#header, from + index, 0); bits !== 0; bits &= bits - 1) {
        slots.push(index * 32 + 31 - Math.clz32(bits & -bits));
      }
    }
  }

  #announce(slot: number, bits: number): number {
    const before = this.#atomics.or(this.#words, slot * LINE_WORDS, bits);
    this.#mark(FIRST_MARK, slot);
    this.signal();
    return before;
  }
}

function directAt(slot: number): number {
  return slot * LINE_WORDS + 1;
}

function expectHeld(word: number, slot: number): void {
  if (word & PARKED) throw new Error(`slot ${slot} gave up a CPU that it did not hold`);
}
