import { type Protocol, Reading, STOP } from '../protocol.ts';
import type { LiveProcess, StopReason } from './live-process.ts';
import type { Timebase } from './timebase.ts';

/** How long a thread may take to stop before the dispatcher plans without it. It is asked all the same. */
export const PATIENCE_MS = 1;

/** Leave for the holders to pass a CPU straight to the next process, if they block or end before `endsAtMs`. */
export interface Offer {
  readonly successor: LiveProcess;
  readonly endsAtMs: number;
  /** These holders pass it on as they stop, too. */
  readonly stopping: readonly LiveProcess[];
}

/** Grants CPUs to threads and asks for them back, through the protocol. */
export class Grants {
  /** The threads that may be running, in the order of their grants. Detached ones and unwinding zombies count. */
  readonly holders: LiveProcess[] = [];
  readonly #protocol: Protocol;
  readonly #time: Timebase;
  /** An offer lasts only from one turn to the next, so the kernel's queues are still as they were when it was made. */
  #successor: LiveProcess | undefined;
  #offers = 0;
  readonly #catchUp: () => void;
  readonly #asksThroughSuccessor: boolean;

  /** A successor can wake while the holder works on only if there is a core for it. */
  constructor(protocol: Protocol, time: Timebase, catchUp: () => void, asksThroughSuccessor: boolean) {
    this.#catchUp = catchUp;
    this.#asksThroughSuccessor = asksThroughSuccessor;
    this.#protocol = protocol;
    this.#time = time;
  }

  grant(live: LiveProcess): void {
    this.#protocol.write(live.slot, Reading.grantedAt, this.#time.msAt(this.#time.now));
    this.#tellBurstLeft(live);
    this.#catchUp();
    this.#protocol.grant(live.slot);
    this.add(live);
  }

  /** Counts a thread that has a CPU already. */
  add(live: LiveProcess): void {
    live.takeCpu(this.#time.nowMs);
    this.holders.push(live);
  }

  /** Only the first request of a grant counts. It goes out at the end of the turn, after the offer. */
  askToStop(live: LiveProcess, reason: StopReason): void {
    if (!live.isAsked) live.askToStop(this.#time.nowMs, reason);
  }

  /** The request goes out at once, or a holder that woke during this turn would run on beside the next. */
  detach(live: LiveProcess, reason: StopReason): void {
    this.askToStop(live, reason);
    this.#protocol.ask(live.slot, STOP);
    live.detach();
  }

  /** Puts out the offer, and the requests to stop. After this, nothing may be granted or queued in this turn. */
  publish(offer: Offer | undefined): void {
    const protocol = this.#protocol;
    this.#catchUp();
    if (offer) {
      const { successor, endsAtMs, stopping } = offer;
      this.#successor = successor;
      this.#tellBurstLeft(successor);
      protocol.offer(successor.slot, ++this.#offers);
      for (const live of this.holders) {
        if (live.isZombie || live.grant.isDetached) continue;
        protocol.write(live.slot, Reading.offerEndsAt, endsAtMs);
        protocol.tellOfOffer(live.slot, successor.slot, this.#offers, stopping.includes(live));
      }
    }
    // At an expiry nobody is in a hurry, so the holder may as well work until its successor is awake.
    const hasJustExpired = ({ grant }: LiveProcess): boolean =>
      grant.reason === 'expired' && grant.askedAtMs === this.#time.nowMs;
    const expired = this.#asksThroughSuccessor && offer?.stopping.find(hasJustExpired);
    for (const live of this.holders) if (live.isAsked && live !== expired) protocol.ask(live.slot, STOP);
    if (offer && expired) protocol.askThrough(offer.successor.slot, expired.slot);
  }

  /** Ends the last turn's offer. If it was taken up, this returns who has the CPU, and the slot that it came from. */
  withdrawOffer(): { successor: LiveProcess; from: number } | undefined {
    const successor = this.#successor;
    this.#successor = undefined;
    const from = successor && this.#protocol.withdraw(successor.slot);
    return successor && from !== undefined ? { successor, from } : undefined;
  }

  /** Returns the time until which a stop in progress is worth waiting for, or 0 if there is none. */
  stoppingUntilMs(): number {
    let untilMs = 0;
    for (const { isAsked, grant } of this.holders) {
      const patientUntilMs = grant.askedAtMs + PATIENCE_MS;
      if (isAsked && patientUntilMs > this.#time.nowMs) untilMs = Math.max(untilMs, patientUntilMs);
    }
    return untilMs;
  }

  /** Returns when the thread began to use its grant, or now if it has not yet. */
  startedAtMs({ slot, grant }: LiveProcess): number {
    if (grant.isInherited) return grant.atMs;
    const readingMs = this.#protocol.read(slot, Reading.startedAt);
    return readingMs < grant.atMs ? this.#time.nowMs : Math.min(readingMs, this.#time.nowMs);
  }

  /** Returns the CPU time that the thread has really had in its grant, up to `untilMs`, as far as it has told. */
  usedMs(live: LiveProcess, untilMs: number): number {
    const lostMs = this.#protocol.read(live.slot, Reading.lostMs) - live.counted.lostMs;
    return Math.max(0, untilMs - this.startedAtMs(live) - lostMs);
  }

  /** Returns the part of its grant in which the thread has loaded modules, as far as it has told. */
  loadingMs({ slot, counted }: LiveProcess): number {
    return this.#protocol.read(slot, Reading.loadingMs) - counted.loadingMs;
  }

  /** Adds the run that ends at `leftAtMs` to the process's wall times. */
  timeRun(live: LiveProcess, leftAtMs: number): void {
    live.stopwatch.ran(this.startedAtMs(live), leftAtMs, this.usedMs(live, leftAtMs), live.grant.askedAtMs);
  }

  /** What the thread has lost or loaded so far is no part of its next grant. */
  countHints({ slot, counted }: LiveProcess): void {
    counted.lostMs = this.#protocol.read(slot, Reading.lostMs);
    counted.loadingMs = this.#protocol.read(slot, Reading.loadingMs);
  }

  /** The grant is over: its thread has left, or is given up for lost. */
  end(live: LiveProcess, thread: 'parked' | 'awaiting'): void {
    const { holders } = this;
    holders.copyWithin(holders.indexOf(live), holders.indexOf(live) + 1);
    holders.pop();
    this.countHints(live);
    live.leaveCpu(thread);
  }

  #tellBurstLeft({ slot, process }: LiveProcess): void {
    this.#protocol.write(slot, Reading.burstLeftMs, this.#time.ms(process.burstLeft));
  }
}
