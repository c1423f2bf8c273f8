import type { KernelEventType } from '../kernel/events.ts';
import type { Process } from '../kernel/process.ts';
import { KindHistograms } from '../metrics/kinds.ts';
import { LatencyHistogram } from '../metrics/latency.ts';

/** Times each stay in the ready queue. A switch is part of the stay, which ends only once the process really runs. */
export class WaitRecorder {
  readonly histograms = { wake: new LatencyHistogram(), readyWait: new LatencyHistogram() };
  readonly wakeByKind = new KindHistograms();
  /** The switches that have led to nothing since a process last began to run. */
  wastedSwitches = 0;

  readonly #scale: number;
  readonly #tickMs: number;
  /** These hold a CPU and have yet to run on it. They are in the order in which their switches end. */
  readonly #switching: Process[] = [];
  // These two are indexed by pid - 1.
  readonly #readySince: Float64Array;
  readonly #justWoke: Uint8Array;

  constructor(processes: number, scale: number, tickMs: number) {
    this.#scale = scale;
    this.#tickMs = tickMs;
    this.#readySince = new Float64Array(processes);
    this.#justWoke = new Uint8Array(processes);
  }

  observe(type: KernelEventType, process: Process, now: number): void {
    if (type === 'dispatch') {
      if (process.startedAt === now) this.#record(process, now);
      else this.#switching.push(process);
    } else if (type === 'preempt' && this.#switching.includes(process)) {
      this.#switching.splice(this.#switching.indexOf(process), 1);
      this.wastedSwitches++;
    } else if (process.state === 'ready') {
      this.#readySince[process.pid - 1] = now;
      this.#justWoke[process.pid - 1] = type === 'arrive' || type === 'wake' ? 1 : 0;
    }
  }

  /** Call it once an instant's preemptions are over. */
  endSwitches(now: number): void {
    while (this.#switching.length > 0 && this.#switching[0]?.startedAt === now) {
      this.#record(this.#switching.shift() as Process, now);
      this.wastedSwitches = 0;
    }
  }

  #record({ pid, kind }: Process, now: number): void {
    const waitMs = ((now - (this.#readySince[pid - 1] as number)) / this.#scale) * this.#tickMs;
    this.histograms.readyWait.record(waitMs);
    if (!this.#justWoke[pid - 1]) return;
    this.histograms.wake.record(waitMs);
    this.wakeByKind.of(kind).record(waitMs);
  }
}
