import { Heap, type HeapEntry } from '../../heap.ts';
import type { Policy } from '../../kernel/policy.ts';
import { Process } from '../../kernel/process.ts';
import type { Order } from '../messages.ts';
import type { Timebase } from './timebase.ts';

/** Tasks are a bulk if more of them than there can be threads come within this time. */
const BULK_MS = 100;
/** Each choice looks at every queue, and labels may never repeat. So the kinds past this many share one queue. */
const MAX_QUEUES = 64;

/** A task that waits for a thread. The policy is asked about its `process`, which has yet to arrive. */
export interface Waiting {
  readonly order: Order;
  readonly process: Process;
  /** Lower is older. */
  readonly sequence: number;
  readonly queuedAtMs: number;
  place?: { name: string; entry: HeapEntry<Waiting> } | undefined;
}

/**
 * The tasks that wait for a thread. With a `policy` they are in its order, and otherwise in the order in which they came.
 * A policy that learns changes the ranks of whole kinds, so each kind then has a queue, and their heads are compared.
 */
export class Backlog {
  readonly #policy: Policy | undefined;
  readonly #time: Timebase;
  readonly #maxThreads: number;
  readonly #byPid = new Map<number, Waiting>();
  readonly #queues = new Map<string, Heap<Waiting>>();
  /** These came last, the newest at the end, and not in a bulk. */
  #recent: Waiting[] = [];
  #burst = { count: 0, endsAtMs: 0 };
  #count = 0;

  constructor(policy: Policy | undefined, time: Timebase, maxThreads: number) {
    this.#policy = policy;
    this.#time = time;
    this.#maxThreads = maxThreads;
  }

  get size(): number {
    return this.#byPid.size;
  }

  /** A task has come here lately, whether or not it still waits. */
  get isInUse(): boolean {
    return this.#time.nowMs < this.#burst.endsAtMs;
  }

  get recent(): readonly Waiting[] {
    return this.#recent;
  }

  /** A child goes first, since its parent holds a thread for as long as it waits. */
  get best(): Waiting | undefined {
    const rank = ({ order, process }: Waiting): number =>
      order.isChild ? -Infinity : (this.#policy?.rank?.(process) ?? 0);
    return this.#firstHead((a, b) => rank(a) - rank(b) || a.sequence - b.sequence);
  }

  /** It holds only under a policy that learns, where each queue is in the order of arrival. */
  get oldest(): Waiting | undefined {
    return this.#firstHead((a, b) => a.sequence - b.sequence);
  }

  add(order: Order, nowMs: number): void {
    const waiting = { order, process: new Process(order), sequence: this.#count++, queuedAtMs: nowMs };
    waiting.process.since = this.#time.now;
    if (nowMs >= this.#burst.endsAtMs) this.#burst = { count: 0, endsAtMs: nowMs + BULK_MS };
    this.restore(waiting);
    if (++this.#burst.count > this.#maxThreads) this.#recent.length = 0;
    else if (this.#recent.push(waiting) > this.#maxThreads) this.#recent.shift();
  }

  /** The task has the place that it had before. */
  restore(waiting: Waiting): void {
    const { order, process, sequence } = waiting;
    const learns = this.#policy?.expectedBurst !== undefined;
    const hasOwnQueue = learns && (this.#queues.size < MAX_QUEUES || this.#queues.has(`:${order.kind}`));
    const name = order.isChild ? 'children' : hasOwnQueue ? `:${order.kind}` : 'others';
    const queue = this.#queues.get(name) ?? new Heap<Waiting>((a, b) => this.#breakTie(a, b));
    const key = learns || order.isChild ? sequence : (this.#policy?.rank?.(process) ?? 0);
    this.#queues.set(name, queue);
    this.#byPid.set(order.pid, waiting);
    waiting.place = { name, entry: queue.push(waiting, key) };
  }

  /** It changes nothing if no such task waits. */
  remove(pid: number): void {
    const waiting = this.#byPid.get(pid);
    if (!waiting?.place) return;
    const queue = this.#queues.get(waiting.place.name) as Heap<Waiting>;
    queue.remove(waiting.place.entry);
    if (!queue.peek()) this.#queues.delete(waiting.place.name);
    this.#byPid.delete(pid);
    if (this.#recent.includes(waiting)) this.#recent = this.#recent.filter((other) => other !== waiting);
  }

  #breakTie(a: Waiting, b: Waiting): number {
    if (a.sequence > b.sequence) return -this.#breakTie(b, a);
    return this.#policy?.prefers?.(b.process, a.process, this.#time.now) ? 1 : -1;
  }

  #firstHead(compare: (a: Waiting, b: Waiting) => number): Waiting | undefined {
    let first: Waiting | undefined;
    for (const queue of this.#queues.values()) {
      const head = queue.peek() as Waiting;
      if (!first || compare(head, first) < 0) first = head;
    }
    return first;
  }
}
