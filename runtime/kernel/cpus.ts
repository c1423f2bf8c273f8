import { IDLE_PID, NO_CPU, Process } from './process.ts';

/** Who holds each CPU. A CPU that no process holds runs the idle process, which is never queued. */
export class Cpus {
  readonly idle = new Process({ pid: IDLE_PID, name: 'idle' });
  /** The holders other than idle, in the order of their dispatch. */
  readonly running: Process[] = [];
  contextSwitches = 0;

  readonly #holders: Process[];
  readonly #lastPids: number[];
  readonly #switchCost: number;
  #reserved = 0;

  constructor(count: number, switchCost: number) {
    this.#switchCost = switchCost;
    this.#holders = Array.from({ length: count }, () => this.idle);
    this.#lastPids = this.#holders.map(() => IDLE_PID);
    this.idle.state = 'running';
  }

  get count(): number {
    return this.#holders.length;
  }

  get free(): number {
    return this.count - this.running.length - this.#reserved;
  }

  /** The time spent on switches, summed over the CPUs. It is neither busy nor idle. */
  get switchTime(): number {
    return this.contextSwitches * this.#switchCost;
  }

  holder(cpu: number): Process | undefined {
    return this.#holders[cpu];
  }

  /** Idle time so far, summed over the CPUs. */
  idleTime(now: number): number {
    const { idle } = this;
    idle.cpuTime += (this.count - this.running.length) * (now - idle.since);
    idle.since = now;
    return idle.cpuTime;
  }

  /** Gives CPUs to processes, best first. One whose CPU has run nobody else gets it back, which saves a switch. */
  assign(processes: readonly Process[], now: number): void {
    this.idleTime(now);
    for (const process of processes) {
      if (process.cpu !== NO_CPU && this.#lastPids[process.cpu] === process.pid) this.#holders[process.cpu] = process;
      else process.cpu = NO_CPU;
    }
    let cpu = 0;
    for (const process of processes) {
      this.running.push(process);
      if (process.cpu !== NO_CPU) continue;
      cpu = this.#holders.indexOf(this.idle, cpu);
      if (this.#lastPids[cpu] !== IDLE_PID) {
        this.contextSwitches++;
        process.startedAt += this.#switchCost;
      }
      this.#holders[cpu] = process;
      this.#lastPids[cpu] = process.pid;
      process.cpu = cpu;
    }
  }

  /** Returns false if the process held no CPU. */
  vacate(process: Process, now: number): boolean {
    const { running } = this;
    const index = running.indexOf(process);
    if (index < 0) return false;
    this.idleTime(now);
    for (let i = index + 1; i < running.length; i++) running[i - 1] = running[i] as Process;
    running.pop();
    this.#holders[process.cpu] = this.idle;
    return true;
  }

  /** Keeps a free CPU from being dispatched, for work that belongs to no live process. Its time counts as idle. */
  reserve(): boolean {
    if (this.free === 0) return false;
    this.#reserved++;
    return true;
  }

  release(): void {
    if (this.#reserved === 0) throw new Error('no CPU is reserved');
    this.#reserved--;
  }
}
