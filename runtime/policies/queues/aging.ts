import type { Policy, QueueEnd } from '../../kernel/policy.ts';
import type { Process } from '../../kernel/process.ts';
import { outranked, type Rank } from './ranked.ts';
import { Treap, TreapNode } from './treap.ts';

/** One stay of a process in the queue. */
class Stay extends TreapNode {
  readonly process: Process;
  /** The whole part of its rank at time 0, had it been waiting and gaining since then. */
  readonly whole: number;
  /** The rest of its rank, which waiting never changes. */
  readonly fraction: number;
  /** It gains a step whenever the time, modulo the period, is this. */
  readonly phase: number;
  /** Its place in the queue. */
  readonly order: number;

  constructor(process: Process, rank: number, period: number, order: number) {
    super();
    const phase = process.since % period;
    this.process = process;
    this.whole = Math.floor(rank) + (process.since - phase) / period;
    this.fraction = fractionOf(rank);
    this.phase = phase;
    this.order = order;
  }
}

/** The fraction is rounded, so that 0.1 and 1.1 tie once the second has gained a step. */
function fractionOf(rank: number): number {
  return Math.round((rank - Math.floor(rank)) * 2 ** 30) / 2 ** 30;
}

/**
 * A ranked queue in which a process gains one step for each whole `period` that it waits, and keeps that rank while
 * it runs. All gain at one pace, so the order in which they reach any rank never changes. The tree is in that order,
 * which puts those who share the best rank at its start, and no waiting process is ever touched.
 */
export class AgingQueue implements Policy {
  readonly victim: Policy['victim'];
  readonly #ownRank: Rank;
  readonly #period: number;
  readonly #stays = new Treap<Stay>(
    (a, b) => (a.whole - b.whole || a.phase - b.phase || a.order - b.order) < 0,
    (a, b) => (a.fraction - b.fraction || a.order - b.order) < 0,
  );
  #joins = 0;

  constructor(ownRank: Rank, period: number, { preemptive }: { preemptive: boolean }) {
    this.#ownRank = ownRank;
    this.#period = period;
    this.victim = preemptive
      ? (running, now) => outranked(running, this.rank(this.#best(now), now), (process) => this.rank(process))
      : undefined;
  }

  enqueue(process: Process, end: QueueEnd): void {
    const order = end === 'head' ? -++this.#joins : ++this.#joins;
    const stay = new Stay(process, this.#ownRank(process), this.#period, order);
    process.queue = stay;
    process.stepsGained = 0;
    this.#stays.add(stay);
  }

  pick(now: number): Process {
    const process = this.#best(now);
    process.stepsGained = Math.floor(this.#ownRank(process)) - this.#wholeAt(process.queue as Stay, now);
    this.remove(process);
    return process;
  }

  remove(process: Process): void {
    if (process.queue) this.#stays.remove(process.queue as Stay);
    process.queue = undefined;
  }

  waiting(now: number): Process[] {
    const byRank = (a: Stay, b: Stay): number =>
      this.rank(a.process, now) - this.rank(b.process, now) || a.order - b.order;
    return this.#stays
      .items()
      .sort(byRank)
      .map(({ process }) => process);
  }

  rank(process: Process, now = process.since): number {
    const stay = process.queue as Stay | undefined;
    if (stay) return this.#wholeAt(stay, now) + stay.fraction;
    const own = this.#ownRank(process);
    return Math.floor(own) - process.stepsGained + fractionOf(own);
  }

  outrankedAt(process: Process): number {
    const rank = this.rank(process);
    const reaches = (whole: number, stay: Stay | undefined): number =>
      stay ? (stay.whole - whole) * this.#period + stay.phase : Infinity;
    const own = fractionOf(rank);
    const withLesserFraction = own > 0 ? this.#stays.first(({ fraction }) => fraction < own) : undefined;
    return Math.min(reaches(Math.floor(rank) - 1, this.#stays.first()), reaches(Math.floor(rank), withLesserFraction));
  }

  #best(now: number): Process {
    const least = this.#wholeAt(this.#stays.first() as Stay, now);
    return (this.#stays.bestWhile((stay) => this.#wholeAt(stay, now) === least) as Stay).process;
  }

  #wholeAt({ whole, phase }: Stay, now: number): number {
    return whole - Math.floor((now - phase) / this.#period);
  }
}
