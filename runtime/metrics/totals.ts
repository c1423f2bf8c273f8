import type { Kernel } from '../kernel/kernel.ts';
import type { Accounts } from '../kernel/process.ts';
import { type Latencies, type LatencyHistogram, mapLatencies } from './latency.ts';
import type { Summary } from './result.ts';

/** Sums over the processes that have ended, in whole kernel units, so that each mean is rounded once. */
export class Totals {
  /** Those that ended after they had arrived. The others took no part in the schedule. */
  count = 0;
  #ran = 0;
  #wait = 0;
  #response = 0;
  #turnaround = 0;
  #makespan = 0;
  #idle = 0;

  add(zombie: Accounts, kernel: Kernel): void {
    if (zombie.arrivedAt < 0) return;
    this.count++;
    this.#wait += zombie.waitTime;
    this.#turnaround += zombie.since - zombie.arrivedAt;
    this.#makespan = zombie.since;
    this.#idle = kernel.cpus.idleTime(zombie.since);
    if (zombie.firstRanAt < 0) return;
    this.#ran++;
    this.#response += zombie.firstRanAt - zombie.arrivedAt;
  }

  summary(kernel: Kernel, scale: number, histograms: Latencies<LatencyHistogram>): Summary {
    const capacity = this.#makespan * kernel.cpus.count;
    const { contextSwitches, switchTime } = kernel.cpus;
    return {
      meanWaitTicks: ratio(this.#wait, this.count * scale),
      meanResponseTicks: ratio(this.#response, this.#ran * scale),
      meanTurnaroundTicks: ratio(this.#turnaround, this.count * scale),
      makespanTicks: this.#makespan / scale,
      idleTicks: this.#idle / scale,
      utilization: ratio(capacity - this.#idle - switchTime, capacity),
      contextSwitches,
      latency: mapLatencies(histograms, (histogram) => histogram.summary()),
    };
  }
}

export function ratio(sum: number, count: number): number {
  return count > 0 ? sum / count : 0;
}
