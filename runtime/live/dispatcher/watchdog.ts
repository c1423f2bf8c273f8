import type { DispatcherSetup } from '../messages.ts';
import { PING } from '../protocol.ts';
import type { Followers } from './followers.ts';
import { PATIENCE_MS } from './grants.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { Grant, LiveProcess } from './live-process.ts';
import type { Parts } from './parts.ts';

const PINGS = 4;

type WatchdogParts = Parts & { lifecycle: Lifecycle; followers: Followers };

/**
 * Enforces CPU limits, and finds the threads that reach no checkpoint. It counts unanswered pings and not time, so a
 * program that is suspended and continued makes no thread look stuck.
 */
export class Watchdog {
  readonly #parts: WatchdogParts;
  readonly #rules: Pick<DispatcherSetup, 'graceMs' | 'onStuck'>;
  readonly #unansweredPings = new WeakMap<Grant, number>();
  readonly #limitChecks = new WeakMap<Grant, number>();
  #pingAtMs = Infinity;

  constructor(parts: WatchdogParts, rules: Pick<DispatcherSetup, 'graceMs' | 'onStuck'>) {
    this.#parts = parts;
    this.#rules = rules;
  }

  enforceLimits(): void {
    const { time, protocol, grants, lifecycle, os } = this.#parts;
    for (const live of grants.holders.toReversed()) {
      if (time.nowMs < this.#limitAtMs(live)) continue;
      // The thread is first asked how much of its time it really had. One that does not answer is judged by the clock.
      const isSilent = !os && protocol.ask(live.slot, PING);
      const askedAtMs = this.#limitChecks.get(live.grant);
      // Grants may be too short for an answer, but each one that has ended is counted exactly.
      const isOver =
        askedAtMs === undefined ? this.#cpuLeftMs(live, 0) <= 0 : isSilent || this.#cpuLeftMs(live, askedAtMs) <= 0;
      if (isOver) lifecycle.kill(live, 'cpuLimit');
      else this.#limitChecks.set(live.grant, time.nowMs);
    }
    if (time.nowMs < this.#pingAtMs) return;
    this.#pingAtMs = Infinity;
    for (const live of grants.holders.filter(isWatched)) this.#ping(live);
  }

  /** Returns the time of the next check. There is none unless a thread runs, so an idle scheduler uses no CPU. */
  planNextCheck(): number {
    const { time, grants, os } = this.#parts;
    if (this.#pingAtMs === Infinity && this.#rules.onStuck !== 'lend' && !os && grants.holders.some(isWatched)) {
      this.#pingAtMs = time.nowMs + this.#rules.graceMs / PINGS;
    }
    return grants.holders.reduce((soonestMs, live) => Math.min(soonestMs, this.#limitAtMs(live)), this.#pingAtMs);
  }

  #limitAtMs(live: LiveProcess): number {
    if (live.isZombie || live.order.cpuLimitMs === undefined) return Infinity;
    const { nowMs } = this.#parts.time;
    return Math.max(nowMs + this.#cpuLeftMs(live, nowMs), (this.#limitChecks.get(live.grant) ?? 0) + PATIENCE_MS);
  }

  #cpuLeftMs(live: LiveProcess, atMs: number): number {
    const { grants, os } = this.#parts;
    return (
      (live.order.cpuLimitMs as number) - (os?.usage(live).cpuMs ?? live.stopwatch.cpuMs + grants.usedMs(live, atMs))
    );
  }

  #ping(live: LiveProcess): void {
    const { kernel, time, protocol, grants, reporter, lifecycle } = this.#parts;
    const unanswered = protocol.ask(live.slot, PING) ? (this.#unansweredPings.get(live.grant) ?? 0) + 1 : 0;
    this.#unansweredPings.set(live.grant, unanswered);
    // While followers may start, the thread could have moved on to another task.
    if (unanswered < PINGS || this.#parts.followers.areBehind(live)) return;
    reporter.stuck(live);
    // The process joins the queue again if it ever reaches a checkpoint.
    grants.detach(live, 'expired');
    kernel.detach(live.process, time.now);
    if (this.#rules.onStuck === 'kill') lifecycle.kill(live, 'stuck');
  }
}

function isWatched({ grant, isZombie }: LiveProcess): boolean {
  return !grant.isDetached && !isZombie;
}
