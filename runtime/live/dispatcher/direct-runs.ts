import { Process } from '../../kernel/process.ts';
import type { Command, DirectRun } from '../messages.ts';
import { type Permit, Reading } from '../protocol.ts';
import type { CpuLender } from './cpu-lender.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { Parts } from './parts.ts';

type Description = Extract<Command, { type: 'describe' }>;
type DirectParts = Parts & { lifecycle: Lifecycle; lender: CpuLender | undefined };

/** Books the tasks that the main thread let start without a grant. `protocol.ts` says why that is safe. */
export class DirectRuns {
  readonly #parts: DirectParts;
  readonly #startsEarly: boolean;
  readonly #descriptions: Description[] = [];

  constructor(parts: DirectParts, startsEarly: boolean) {
    this.#startsEarly = startsEarly;
    this.#parts = parts;
  }

  describe(description: Description): void {
    this.#descriptions[description.slot] = description;
  }

  /** Makes an ordinary process of a task that has not ended. One that has started is booked as a holder. */
  adopt({ slot, hasStarted, followers }: Permit): void {
    const { kernel, time, protocol, grants, lifecycle, lender } = this.#parts;
    const { name, kind } = this.#descriptions[slot] as Description;
    const identity = { pid: protocol.read(slot, Reading.pid) + followers, name, kind };
    const live = lifecycle.load({ type: 'load', slot, identity, cpuLimitMs: Infinity, arrivalTick: 0, burstTicks: 0 });
    if (!hasStarted) return;
    const startedAtMs = protocol.read(slot, Reading.startedAt);
    live.wantCpu(startedAtMs);
    live.stopwatch.queued(startedAtMs, true);
    // The kernel spares a holder in the instant of its dispatch, so a victim is looked for at the present time.
    kernel.arrive(live.process, time.advanceTo(kernel.cpus.free > 0 ? startedAtMs : time.nowMs));
    grants.add(live, startedAtMs);
    if (kernel.cpus.free > 0) kernel.force(live.process, time.now);
    else if (this.#startsEarly) lender?.makeRoomFor(live);
    else throw new Error(`process ${identity.pid} started with no CPU free`);
  }

  /** The policy learns from the tasks that ended before any turn saw them, and the totals count them. */
  bookEnded(runs: readonly DirectRun[]): void {
    const { kernel, time, reporter } = this.#parts;
    for (const { kind, startedAtMs, leftAtMs, cpuMs } of runs) {
      const process = new Process({ pid: -1, name: kind });
      process.since = time.advanceTo(leftAtMs);
      process.cpuTime = time.units(leftAtMs - startedAtMs);
      process.arrivedAt = process.firstRanAt = Math.max(0, process.since - process.cpuTime);
      process.burstUsed = Math.max(1, time.units(cpuMs));
      kernel.policy.burstEnded?.(process);
      reporter.countDirect(process);
    }
  }
}
