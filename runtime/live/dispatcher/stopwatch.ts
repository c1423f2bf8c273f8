import type { Latencies, LatencyHistogram } from '../../metrics/latency.ts';

/**
 * One process's wall times. They come from the worker's own readings where it starts and stops, so a wait lasts
 * until the thread really runs, and not only until it is granted a CPU.
 */
export class Stopwatch {
  /** The bursts alternate CPU and I/O, and are kept only for a recording. The last one is the CPU burst under way. */
  readonly burstsMs: number[] | undefined;
  readonly #latencies: Latencies<LatencyHistogram>;
  readonly #wakeOfKind: LatencyHistogram;
  #waitMs = 0;
  #cpuMs = 0;
  /** This is Infinity outside a stay in the ready queue. A stay is closed when the run that followed it is. */
  #readyAtMs = Infinity;
  #woke = false;
  #leftAtMs = Infinity;

  constructor(latencies: Latencies<LatencyHistogram>, wakeOfKind: LatencyHistogram, record: boolean) {
    this.#wakeOfKind = wakeOfKind;
    this.#latencies = latencies;
    this.burstsMs = record ? [0] : undefined;
  }

  /** The open stay is counted up to `atMs`. */
  waitMs(atMs: number): number {
    return this.#waitMs + Math.max(0, atMs - this.#readyAtMs);
  }

  /** Only the runs that have ended count. */
  get cpuMs(): number {
    return this.#cpuMs;
  }

  queued(atMs: number, woke: boolean): void {
    this.#readyAtMs = atMs;
    this.#woke = woke;
  }

  /** The process left the ready queue without running. */
  dequeued(atMs: number): void {
    this.#waitMs = this.waitMs(atMs);
    this.#readyAtMs = Infinity;
  }

  ran(readingMs: number, leftAtMs: number, cpuMs: number, askedAtMs: number): void {
    const startedAtMs = Math.min(readingMs, leftAtMs);
    if (leftAtMs >= askedAtMs) this.#latencies.preemption?.record(leftAtMs - askedAtMs);
    const waitMs = startedAtMs - this.#readyAtMs;
    this.#latencies.readyWait.record(waitMs);
    if (this.#woke) {
      this.#latencies.wake.record(waitMs);
      this.#wakeOfKind.record(waitMs);
    }
    this.dequeued(startedAtMs);
    this.#cpuMs += cpuMs;
    this.#leftAtMs = leftAtMs;
    this.burstsMs?.push((this.burstsMs.pop() as number) + cpuMs);
  }

  /** The block that followed its last run is over. */
  unblocked(atMs: number): void {
    this.burstsMs?.push(Math.max(0, atMs - this.#leftAtMs), 0);
  }
}
