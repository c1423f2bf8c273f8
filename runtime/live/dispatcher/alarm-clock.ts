import { clockMs } from '../../clock.ts';
import type { Protocol } from '../protocol.ts';
import type { Sleeper } from './precise-scheduler.ts';

/** Linux ends a timed sleep this much later than it was asked to. */
const SLACK_MS = 0.05;
/** After a sleep this long the core wakes slowly, and the turn runs from cold caches. */
const LONG_MS = 1.5;
/** Such a sleep ends this much sooner, which is about what the waking and the turn take together. */
const HEAD_START_MS = 0.45;

/** While signals come this close together, spinning for the next costs less than a sleep and a wake-up. */
const RUSH_MS = 0.1;

/**
 * The dispatcher's clock. With a core to spare, a timed turn that follows a long sleep begins early, and decides as of its
 * deadline. It tells no thread of that before it has caught up, so whatever the threads read is still the real time.
 */
export class AlarmClock implements Sleeper {
  maySpin = false;
  /** Some process keeps to a timetable, so a late turn would show in its figures. */
  isTimed = false;
  readonly #protocol: Protocol;
  readonly #hasSpareCore: boolean;
  #aheadToMs = 0;
  #isRushed = false;

  constructor(protocol: Protocol, hasSpareCore: boolean) {
    this.#protocol = protocol;
    this.#hasSpareCore = hasSpareCore;
  }

  now(): number {
    return Math.max(clockMs(), this.#aheadToMs);
  }

  wait(timeoutMs: number): boolean {
    const startMs = this.now();
    const isSignalled =
      (this.#isRushed && this.maySpin && this.#spin(startMs + Math.min(timeoutMs, RUSH_MS))) ||
      this.#sleep(startMs + timeoutMs);
    this.#isRushed = isSignalled && this.now() - startMs < RUSH_MS;
    return isSignalled;
  }

  #spin(untilMs: number): boolean {
    while (clockMs() < untilMs) if (this.#protocol.awaitSignal(0)) return true;
    return false;
  }

  #sleep(deadlineMs: number): boolean {
    const timeoutMs = deadlineMs - this.now();
    const earlyMs = this.#hasSpareCore && this.isTimed && timeoutMs > LONG_MS ? HEAD_START_MS : SLACK_MS;
    if (this.#protocol.awaitSignal(timeoutMs - earlyMs)) return true;
    // The notify of a signal that has been taken already also ends a sleep, at any time.
    if (this.now() >= deadlineMs - earlyMs) this.#aheadToMs = Math.max(this.#aheadToMs, deadlineMs);
    return false;
  }

  /** V8 optimises the spin now. In mid-run its compiler would take the spare core for a millisecond or two. */
  warmUp(): void {
    for (const ms of [3, 1]) {
      this.#aheadToMs = clockMs() + ms;
      this.catchUp();
    }
  }

  catchUp(): void {
    while (clockMs() < this.#aheadToMs);
  }
}
