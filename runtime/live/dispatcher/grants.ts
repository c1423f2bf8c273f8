import { type Protocol, Reading, STOP } from '../protocol.ts';
import type { LiveProcess, StopReason } from './live-process.ts';
import type { Timebase } from './timebase.ts';

/** How long a thread may take to stop before the dispatcher plans without it. It is asked all the same. */
export const PATIENCE_MS = 1;

/** Leave for a holder to pass its CPU straight to the next process as it stops. */
export interface Offer {
  readonly predecessor: LiveProcess;
  readonly successor: LiveProcess;
  /** The successor's own quantum cannot end before this. */
  readonly expiresAtMs: number;
}

/** Grants CPUs to threads and asks for them back, through the protocol. */
export class Grants {
  /** The threads that may be running, in the order of their grants. Detached ones and unwinding zombies count. */
  readonly holders: LiveProcess[] = [];
  readonly #protocol: Protocol;
  readonly #time: Timebase;
  /** An offer lasts only from one turn to the next, so the kernel's queues are still as they were when it was made. */
  #offer: Offer | undefined;

  constructor(protocol: Protocol, time: Timebase) {
    this.#protocol = protocol;
    this.#time = time;
  }

  grant(live: LiveProcess): void {
    const { process, slot } = live;
    const time = this.#time;
    if (process.burstDeclared) this.#protocol.write(slot, Reading.burstEndsAt, time.msAt(time.now + process.burstLeft));
    this.#protocol.grant(slot);
    this.add(live);
  }

  /** Counts a thread that has a CPU already. */
  add(live: LiveProcess, atMs = this.#time.nowMs): void {
    live.takeCpu(atMs);
    this.holders.push(live);
  }

  /** Only the first request of a grant counts. After an `offer`, nothing may be granted or queued in this turn. */
  askToStop(live: LiveProcess, reason: StopReason, offer?: Offer): void {
    if (live.isAsked) return;
    if (offer && !this.#offer) this.#offer = offer;
    else this.#protocol.ask(live.slot, STOP);
    live.askToStop(this.#time.nowMs, reason);
  }

  /** A predecessor sends no signal, so the next turn must come by this time. */
  get deadlineMs(): number {
    return Math.min(this.stoppingUntilMs() || Infinity, this.#offer?.expiresAtMs ?? Infinity);
  }

  /** Puts out the offer that this turn has planned. */
  makeOffer(): void {
    if (this.#offer) this.#protocol.offer(this.#offer.predecessor.slot, this.#offer.successor.slot);
  }

  /** Ends the last turn's offer, and returns it if it was taken up. */
  withdrawOffer(): Offer | undefined {
    const offer = this.#offer;
    if (!offer) return undefined;
    this.#offer = undefined;
    return this.#protocol.withdraw(offer.successor.slot) ? undefined : offer;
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
    const readingMs = this.#protocol.read(slot, Reading.startedAt);
    return readingMs < grant.atMs ? this.#time.nowMs : Math.min(readingMs, this.#time.nowMs);
  }

  /** Returns the CPU time that the thread has really had in its grant, up to `untilMs`, as far as it has told. */
  usedMs(live: LiveProcess, untilMs: number): number {
    const heldMs = untilMs - this.startedAtMs(live);
    return heldMs > 0 ? Math.max(0, heldMs - this.#protocol.read(live.slot, Reading.lostMs)) : 0;
  }

  /** Adds the run that ends at `leftAtMs` to the process's wall times. */
  timeRun(live: LiveProcess, leftAtMs: number): void {
    live.stopwatch.ran(this.startedAtMs(live), leftAtMs, this.usedMs(live, leftAtMs), live.grant.askedAtMs);
  }

  /** The grant is over: its thread has left, or is given up for lost. */
  end(live: LiveProcess, thread: 'parked' | 'awaiting'): void {
    const { holders } = this;
    holders.copyWithin(holders.indexOf(live), holders.indexOf(live) + 1);
    holders.pop();
    live.leaveCpu(thread);
  }
}
