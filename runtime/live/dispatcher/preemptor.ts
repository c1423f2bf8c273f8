import type { Process } from '../../kernel/process.ts';
import { STOP } from '../protocol.ts';
import type { Offer } from './grants.ts';
import type { Grant, LiveProcess } from './live-process.ts';
import type { Parts } from './parts.ts';

/** A start that is late by less than this share of the slice is not worth a second alarm. */
const LATE_START_SHARE = 0.25;
/** A rest of a quantum that is less than this share of the slice before it is not worth another grant. */
const LEFTOVER_SHARE = 0.05;

/**
 * Takes CPUs back for the policy: at the end of a quantum, for a better process, and for a boost. It only asks.
 * The kernel hears of a preemption once the thread has parked, so its books never run ahead of the threads.
 */
export class Preemptor {
  readonly #parts: Parts;
  readonly #refunded = new WeakMap<Grant, number>();
  #nextBoost: number;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#nextBoost = parts.kernel.policy.boost?.period ?? Infinity;
  }

  /** Ends the quanta that are over. `cpuIsWanted` says that a killed task waits for a CPU. */
  expire(cpuIsWanted: boolean): void {
    const { kernel, time, grants, reporter } = this.#parts;
    const { now, nowMs } = time;
    for (const live of grants.holders) {
      const { process } = live;
      // Expiries go by the clock, as wake-ups do. Kernel time is rounded, and could let an expiry overtake an arrival at its tick.
      if (!isPreemptible(live) || time.msAt(expiresAt(process)) > nowMs) continue;
      const lateMs = grants.startedAtMs(live) - live.grant.atMs;
      if (!process.burstDeclared && this.#owed(live, lateMs) > LATE_START_SHARE * (now - process.dispatchedAt)) {
        this.#giveBack(live, this.#owed(live, lateMs));
        if (expiresAt(process) > now) continue;
      }
      kernel.chargeRunning(now);
      const hasRival = kernel.readyCount > 0 && kernel.policy.successor?.(process, kernel.cpus.running) !== process;
      if (cpuIsWanted || hasRival || this.#mayBeDemoted(process)) {
        grants.askToStop(live, 'expired');
      } else {
        // It gets the CPU straight back, so its thread is not interrupted.
        kernel.preempt(process, now);
        kernel.dispatch(now, process);
        reporter.latencies.readyWait.record(0);
      }
    }
  }

  /** Gives back the quantum that was charged while the thread did not run, or loaded modules. Neither demotes a process. */
  refund(live: LiveProcess, leftAtMs: number): void {
    const { kernel, time, grants } = this.#parts;
    const { process } = live;
    kernel.charge(process, time.now);
    const ownMs = Math.max(0, grants.usedMs(live, leftAtMs) - grants.loadingMs(live));
    if (process.burstDeclared) kernel.refund(process, Math.max(0, process.burstUsed - process.burstLength));
    else this.#giveBack(live, this.#owed(live, time.nowMs - live.grant.atMs - ownMs));
  }

  /** Puts a process that has stopped as asked back on the ready queue. */
  requeue(live: LiveProcess, leftAtMs: number): void {
    const { kernel, time, protocol, grants } = this.#parts;
    const { process, grant } = live;
    const { spent, burstEnded } = kernel.policy;
    // Where a quantum only takes turns, it is time on the clock: an offer has promised the CPU to the next in line.
    const isMetered = !process.burstDeclared && (spent || burstEnded || process.quantumLeft === Infinity);
    if (isMetered) this.refund(live, leftAtMs);
    // Loading is free, so a process that kept its place for it would hold up its equals.
    if (isMetered && grant.reason === 'expired' && grants.loadingMs(live) > 0 && protocol.isLoading(live.slot)) {
      kernel.restart(process, time.now);
      return;
    }
    const leftover = isMetered && grant.reason === 'expired' ? process.quantumLeft : 0;
    const keepsPlace =
      grant.reason === 'other' || leftover > LEFTOVER_SHARE * time.units(grants.usedMs(live, leftAtMs));
    if (leftover > 0 && !keepsPlace) kernel.refund(process, -leftover);
    if (keepsPlace) kernel.interrupt(process, time.now);
    else kernel.preempt(process, time.now);
  }

  /** Applies a boost that is due. Returns true if it must wait for threads to park, and so must every dispatch. */
  boost(): boolean {
    const { kernel, time, grants } = this.#parts;
    const { now } = time;
    if (now < this.#nextBoost) return false;
    if (kernel.readyCount > 0) {
      for (const live of grants.holders) if (isPreemptible(live)) grants.askToStop(live, 'other');
      if (grants.stoppingUntilMs() > 0) return true;
    }
    const period = kernel.policy.boost?.period as number;
    kernel.boost(now);
    this.#nextBoost = now - (now % period) + period;
    return false;
  }

  /** Stops an outranked process. It takes one at a time, or a ready process would claim a second while the first stops. */
  outrank(): void {
    const { kernel, time, grants, table } = this.#parts;
    if (!this.#canOutrank() || grants.stoppingUntilMs() > 0) return;
    // Ties go by the kernel's order of dispatch. The grants' order misses a quantum that was renewed in place.
    const candidates = kernel.cpus.running.filter((process) => isPreemptible(table.of(process)));
    const victim = kernel.victim(time.now, candidates);
    if (victim) grants.askToStop(table.of(victim), 'outranked');
  }

  /** Returns what the policy would do if a holder left before anything else happened, where it can tell. */
  planOffer(): Offer | undefined {
    const { kernel, time, table, protocol, grants, wakeQueue } = this.#parts;
    const { policy, cpus } = kernel;
    const head = kernel.readyCount > 0 && time.now < this.#nextBoost ? policy.head : undefined;
    // A holder that has lent its CPU may be due to have it back first.
    if (!head || grants.holders.some(({ grant }) => grant.isDetached && !grant.isAsleep)) return undefined;
    // The reason for an earlier turn's request may no longer hold, and the holder might then be the next itself. It
    // does hold where a quantum is still over, and only the successor has been slow to ask.
    const passesAtStop = ({ process, grant, slot, isZombie, pauseTicket }: LiveProcess): boolean =>
      (grant.askedAtMs === time.nowMs || (process.quantumLeft <= 0 && !(protocol.requests(slot) & STOP))) &&
      !isZombie &&
      pauseTicket === undefined &&
      (grant.reason === 'outranked' || (grant.reason === 'expired' && !this.#mayBeDemoted(process))) &&
      policy.successor?.(process, cpus.running) === head;
    const endsAtMs = Math.min(wakeQueue.deadlineMs, time.msAt(this.#nextBoost));
    return { successor: table.of(head), endsAtMs, stopping: grants.holders.filter(passesAtStop) };
  }

  /** A holder that passes its CPU on as it stops sends no signal, so a turn must come by the end of the next quantum. */
  deadlineOf({ successor: { process }, stopping }: Offer): number {
    const { kernel, time } = this.#parts;
    if (stopping.length === 0) return Infinity;
    return time.msAt(
      time.now + (process.quantumLeft > 0 ? process.quantumLeft : (kernel.policy.quantum?.(process) ?? Infinity)),
    );
  }

  get deadlineMs(): number {
    const { kernel, time, grants, backlog } = this.#parts;
    const canOutrank = this.#canOutrank();
    const isBoosting = time.now >= this.#nextBoost;
    let next = kernel.table.size > 0 && !isBoosting ? this.#nextBoost : Infinity;
    for (const live of grants.holders) {
      if (!isPreemptible(live)) continue;
      const { process } = live;
      // A policy that ranks by age needs no turn at the end of a quantum while there is no rival.
      if (kernel.readyCount + backlog.size > 0 || !kernel.policy.burstEnded) next = Math.min(next, expiresAt(process));
      if (!canOutrank) continue;
      // Its rank may change when it outlives the guess at its burst.
      if (!process.burstDeclared && !kernel.policy.burstEnded) next = Math.min(next, process.since + process.burstLeft);
      // The kernel spares a process in the unit of its dispatch, and with long ticks one unit spans many turns.
      const isSpared = process.dispatchedAt === time.now && live.grant.atMs < time.nowMs;
      if (isSpared && kernel.policy.victim?.([process], time.now)) next = Math.min(next, time.now + 1);
    }
    next = Math.min(next, kernel.nextRankChange(time.now));
    return next === Infinity ? Infinity : time.msAt(Math.max(next, time.now + 1));
  }

  /** Only the thread can tell how much of its quantum it really had, so it is stopped before any demotion. */
  #mayBeDemoted({ burstDeclared }: Process): boolean {
    return this.#parts.kernel.policy.spent !== undefined && !burstDeclared;
  }

  #canOutrank(): boolean {
    const { kernel } = this.#parts;
    return kernel.policy.victim !== undefined && kernel.readyCount > 0;
  }

  /** Returns how much of `lostMs`, which counts from the start of the grant, has not been given back yet. */
  #owed({ grant }: LiveProcess, lostMs: number): number {
    return this.#parts.time.units(lostMs) - (this.#refunded.get(grant) ?? 0);
  }

  #giveBack({ grant, process }: LiveProcess, units: number): void {
    this.#refunded.set(grant, (this.#refunded.get(grant) ?? 0) + units);
    this.#parts.kernel.refund(process, units);
  }
}

/** A detached thread has been asked already. */
function isPreemptible({ isAsked, isZombie }: LiveProcess): boolean {
  return !isAsked && !isZombie;
}

/** A process never expires with nothing left to do: a declared burst that fits in the quantum is let end. */
function expiresAt({ since, quantumLeft, burstDeclared, burstLength, burstUsed }: Process): number {
  return burstDeclared && burstLength - burstUsed <= quantumLeft ? Infinity : since + quantumLeft;
}
