import type { Policy } from '../kernel/policy.ts';
import type { Process } from '../kernel/process.ts';
import { Mlq, type MlqConfig } from './mlq.ts';

export interface MlfqConfig extends MlqConfig {
  /** For each level, the whole quanta that a process gets there before it drops. */
  readonly allotment: readonly number[];
  readonly boost: number | null;
  readonly demoteAlone: boolean;
}

/**
 * Multilevel feedback queue: a multilevel queue in which a process starts on the top level, and drops one when it
 * has used up its allotment. Without a boost nothing is promoted, so one long burst demotes an interactive process
 * for good.
 */
export class Mlfq extends Mlq {
  readonly boost: Policy['boost'];
  readonly #config: MlfqConfig;
  /** The next boost resets only these, so that its cost does not grow with those that it leaves alone. */
  readonly #touched = new Set<Process>();

  constructor(config: MlfqConfig) {
    super(config);
    this.#config = config;
    this.boost = config.boost === null ? undefined : { period: config.boost, apply: () => this.#promoteAll() };
  }

  override rank(process: Process): number {
    return process.level;
  }

  override pick(): Process | undefined {
    const process = super.pick();
    if (process && this.boost) this.#touched.add(process);
    return process;
  }

  spent(process: Process, isAlone: boolean): void {
    if (isAlone && !this.#config.demoteAlone) return;
    if (this.boost) this.#touched.add(process);
    if (++process.quantaUsed < (this.#config.allotment[process.level] as number)) return;
    process.quantaUsed = 0;
    process.level = Math.min(process.level + 1, this.queues.length - 1);
  }

  forgive(process: Process): void {
    process.quantaUsed = 0;
  }

  #promoteAll(): void {
    const [top, ...lower] = this.queues;
    for (const queue of lower.reverse()) {
      for (let process = queue.pick(); process; process = queue.pick()) top?.enqueue(process, 'tail');
    }
    for (const process of this.#touched) {
      process.level = process.quantaUsed = 0;
      // One that could not be stopped for the boost starts its fresh quantum where it is.
      process.quantumLeft = process.state === 'running' ? this.quantum(process) : 0;
      if (process.state !== 'running') this.#touched.delete(process);
    }
  }
}
