import { NO_CPU } from '../../kernel/process.ts';
import { PING, Reading } from '../protocol.ts';
import { PATIENCE_MS } from './grants.ts';
import type { Grant, LiveProcess } from './live-process.ts';
import type { Parts } from './parts.ts';

/**
 * While others wait, a holder is checked for sleep at least this often. It must be found asleep for this long, since a
 * thread also sleeps in a garbage collection, while V8's helpers use its core.
 */
const SLEEP_CHECK_MS = 25;

/** A holder that has passed no checkpoint for this long may be asleep. */
const PING_MS = 5;

/**
 * Keeps code that has no checkpoint from holding others up, under `onStuck: 'lend'`. A holder that does not stop when
 * asked runs on, and a better-ranked process borrows its CPU. It gets that CPU back before any process of its own
 * rank, so equals do not pile up on the cores. A holder that is asleep lends its CPU to anyone.
 */
export class CpuLender {
  readonly #parts: Parts;
  readonly #isAsleep: (statusFile: number) => boolean;
  readonly #pingedAtMs = new WeakMap<Grant, number>();
  readonly #asleepSinceMs = new WeakMap<Grant, number>();

  constructor(parts: Parts, isAsleep: (statusFile: number) => boolean) {
    this.#parts = parts;
    this.#isAsleep = isAsleep;
  }

  /** Frees the CPUs of the holders that sleep. */
  findSleepers(): void {
    const { time, protocol, grants } = this.#parts;
    if (!this.#othersWait()) return;
    for (const live of grants.holders) {
      const { grant, slot } = live;
      const pingedAtMs = this.#pingedAtMs.get(grant) ?? grant.atMs;
      if (live.isZombie || time.nowMs < pingedAtMs + PING_MS) continue;
      this.#pingedAtMs.set(grant, time.nowMs);
      // A thread's state costs a system call to read, so only one that has passed no checkpoint is looked at.
      const seemsAsleep = protocol.ask(slot, PING) && this.#isAsleep(protocol.read(slot, Reading.statusFile));
      const sinceMs = seemsAsleep ? Math.min(this.#asleepSinceMs.get(grant) ?? Infinity, time.nowMs) : Infinity;
      this.#asleepSinceMs.set(grant, sinceMs);
      const isAsleep = time.nowMs >= sinceMs + SLEEP_CHECK_MS;
      if (isAsleep === grant.isAsleep) continue;
      live.setAsleep(isAsleep);
      if (isAsleep && !grant.isDetached) this.#detach(live);
    }
  }

  /** Frees one CPU for a process that outranks its holder, or for a killed task, and says whether it did. */
  lend(killedTaskWaits: boolean): boolean {
    const { kernel, time, grants, table } = this.#parts;
    const late = grants.holders.filter(
      ({ grant, isZombie }) => !isZombie && !grant.isDetached && time.nowMs >= grant.askedAtMs + PATIENCE_MS,
    );
    if (late.length === 0 || kernel.cpus.free > 0) return false;
    const victim = kernel.victim(
      time.now,
      late.map(({ process }) => process),
    );
    // Under a feedback policy, a holder whose quantum is over would have dropped below the others by now.
    const demoted = late.find(
      ({ grant }) => grant.reason === 'expired' && kernel.policy.spent && kernel.readyCount > 0,
    );
    const lender = victim ? table.of(victim) : (demoted ?? (killedTaskWaits ? late[0] : undefined));
    if (lender) this.#detach(lender);
    return lender !== undefined;
  }

  /** Gives free CPUs back to the lenders that no ready process outranks. */
  takeBack(): void {
    const { kernel, time, grants } = this.#parts;
    for (const live of grants.holders) {
      const { grant, process } = live;
      if (!grant.isDetached || grant.isAsleep || live.isZombie || kernel.cpus.free === 0) continue;
      kernel.charge(process, time.now);
      if (kernel.readyCount > 0 && kernel.policy.victim?.([process], time.now)) continue;
      live.attach();
      kernel.attach(process, time.now);
    }
  }

  get deadlineMs(): number {
    const { time, grants } = this.#parts;
    return grants.holders.length > 0 && this.#othersWait() ? time.nowMs + SLEEP_CHECK_MS : Infinity;
  }

  #othersWait(): boolean {
    return this.#parts.kernel.readyCount > 0 || this.#parts.backlog.size > 0;
  }

  #detach(live: LiveProcess): void {
    const { kernel, time, grants, reporter } = this.#parts;
    grants.detach(live, 'other');
    kernel.detach(live.process, time.now);
    reporter.event('stuck', live.process, time.now, NO_CPU);
  }
}
