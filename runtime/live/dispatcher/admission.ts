import type { Process } from '../../kernel/process.ts';
import type { DispatcherSetup, Order } from '../messages.ts';
import { MAX_FOLLOWERS, Reading } from '../protocol.ts';
import type { Waiting } from './backlog.ts';
import type { LiveProcess } from './live-process.ts';
import type { Parts } from './parts.ts';
import type { Threads } from './threads.ts';

/** Under a policy that learns, younger tasks may get threads ahead of the oldest waiting one for this long. */
export const OVERTAKING_MS = 50;
/** A task and its followers are expected to take at most this long together. */
const FOLLOWING_MS = 2;
/** Tasks that are expected to take less than this together end sooner on one thread than after a second trip. */
const WORTH_A_TRIP_MS = 0.5;
/** A task of a bulk overtakes another of its kind only once that has run for this many times the cost of a thread. */
const BULK_PATIENCE = 4;
/** Ranks change with age, so while tasks wait, the backlog is looked at again this often. */
const RECHECK_MS = 10;

type AdmissionRules = Pick<DispatcherSetup, 'admission' | 'maxThreads' | 'tasksPerThread'>;

/**
 * Decides which waiting task gets the next thread. Under `eager` admission that is the first in line, as soon as there is
 * one. Under `ranked` admission a task gets one only when the policy would run it, so that a backlog holds no threads.
 */
export class Admission {
  readonly #parts: Parts & { threads: Threads };
  readonly #rules: AdmissionRules;
  /** The main thread has been told to give each of these lists a thread, and has yet to answer. */
  #called: Waiting[][] = [];
  #overtaken: { oldest: Waiting; sinceMs: number } | undefined;

  constructor(parts: Parts & { threads: Threads }, rules: AdmissionRules) {
    this.#parts = parts;
    this.#rules = rules;
  }

  /** Takes the main thread's answer to the oldest call, and returns the tasks that it has sent. The others wait again. */
  confirm(pids: readonly number[]): Waiting[] {
    const sent: Waiting[] = [];
    for (const waiting of this.#called.shift() ?? []) {
      if (waiting.order.pid === pids[sent.length]) sent.push(waiting);
      else this.#parts.backlog.restore(waiting);
    }
    return sent;
  }

  /** The task no longer needs a thread, whether or not it has been called. */
  forget(pid: number): void {
    this.#parts.backlog.remove(pid);
    this.#called = this.#called.map((called) => called.filter(({ order }) => order.pid !== pid));
  }

  /** Hands out the free threads, and asks for more if they lack. It returns the time of its next look. */
  admit(): number {
    const { kernel, time, backlog, threads } = this.#parts;
    const isRanked = this.#rules.admission === 'ranked';
    const isIdle = backlog.size + this.#called.length === 0 && (!isRanked || kernel.cpus.free > 0);
    if (isIdle) {
      threads.rest();
      return Infinity;
    }
    const rivals = isRanked ? this.#rivals() : [];
    let idle = threads.idle - this.#called.length;
    let seats = backlog.size > 0 ? this.#seats() + Math.min(0, idle) : 0;
    let next: Waiting | undefined;
    for (next = this.#next(rivals, idle); next || (idle <= 0 && seats > 0); next = this.#next(rivals, idle)) {
      const waiting = next ?? backlog.best;
      if (!waiting || (idle <= 0 && !(waiting.order.mayShare && seats-- > 0))) break;
      this.#call(waiting);
      if (idle-- > 0) rivals.push(waiting.process);
    }
    if (!isRanked) return Infinity;
    const isLacking = next !== undefined || idle < 0;
    const isGrowing = threads.grow({ rivals, idle, isLacking, hasFreeCpu: rivals.length < kernel.cpus.count });
    return isGrowing || backlog.size > 0 ? time.nowMs + RECHECK_MS : Infinity;
  }

  /** Returns the processes that have a thread, or are about to, and want a CPU. */
  #rivals(): Process[] {
    const { kernel, time, table, protocol } = this.#parts;
    const wantsCpu = (live: LiveProcess): boolean => {
      const { state, pausedFrom } = live.process;
      if (state === 'running') return !live.grant.isAsleep;
      if (state === 'blocked') return protocol.read(live.slot, Reading.isCompiling) === 1;
      return state !== 'zombie' && !pausedFrom;
    };
    const rivals = this.#called.flatMap(([first]) => first?.process ?? []);
    for (const live of table.byPid.values()) {
      if (live.process.state === 'running') kernel.charge(live.process, time.now);
      if (wantsCpu(live)) rivals.push(live.process);
    }
    return rivals;
  }

  /** Counts the tasks that could join others. They join a thread that is not blocked only if no more can start. */
  #seats(): number {
    const { table, protocol, threads } = this.#parts;
    const { tasksPerThread } = this.#rules;
    let seats = 0;
    for (const { slot, process } of tasksPerThread > 1 ? table.byPid.values() : []) {
      const sharers = protocol.sharers(slot);
      if (sharers > 0 && (process.state === 'blocked' || threads.isFull)) seats += tasksPerThread - sharers;
    }
    return seats;
  }

  /** Returns the waiting task that should have a thread now, if there is one. */
  #next(rivals: readonly Process[], idle: number): Waiting | undefined {
    const { kernel, time, backlog, threads } = this.#parts;
    const { policy } = kernel;
    const { best } = backlog;
    if (!best || best.order.isChild || this.#rules.admission === 'eager') return best;
    const overdue = this.#overdue();
    if (rivals.length < kernel.cpus.count) return overdue ?? best;
    if (!policy.expectedBurst) return this.#wouldRun(best, rivals) ? best : undefined;

    // Until a task has run, nothing tells it from the others of its kind. One that has waited may be long, as its
    // fellows were, so the newest is tried first, and has the last idle thread to itself while another is starting.
    const newest = backlog.recent.at(-1);
    const tried = newest && this.#rank(newest.process) <= this.#rank(best.process) ? newest : best;
    const mayTake = (waiting: Waiting): boolean =>
      idle !== 1 ||
      threads.starting === 0 ||
      time.nowMs - waiting.queuedAtMs < (waiting === overdue ? 0 : threads.costMs);
    if (overdue && mayTake(overdue)) return overdue;
    return mayTake(tried) && this.#wouldRun(tried, rivals) ? tried : undefined;
  }

  /** Says whether the task would take a CPU from a rival, or be picked ahead of all that wait for one. */
  #wouldRun(waiting: Waiting, rivals: readonly Process[]): boolean {
    const { policy, cpus } = this.#parts.kernel;
    if (policy.prefers) return true;
    const rank = this.#rank(waiting.process);
    const isSliced = !policy.expectedBurst && Number.isFinite(policy.quantum?.(waiting.process));
    const takesTurns = isSliced && !policy.spent;
    const ahead = rivals.filter((rival) => {
      if (rival.state === 'running' && !policy.victim && !isSliced) return true;
      const rivalRank = this.#rank(rival);
      return rivalRank < rank || (rivalRank === rank && !takesTurns) || this.#isSpared(rival, waiting);
    });
    const waits = ({ state }: Process): boolean => state !== 'running';
    return ahead.length < cpus.count || (rivals.some(waits) && !ahead.some(waits));
  }

  /** A policy that learns favours the young, and would give every task of a bulk a thread just to try it. */
  #isSpared(rival: Process, waiting: Waiting): boolean {
    const { kernel, time, table, backlog, threads } = this.#parts;
    if (!kernel.policy.expectedBurst || rival.kind !== waiting.order.kind || backlog.recent.includes(waiting))
      return false;
    const hasRoom = table.byPid.size + this.#called.length < this.#rules.maxThreads / 2;
    return !hasRoom || rival.burstUsed < time.units(BULK_PATIENCE * threads.costMs);
  }

  /** Returns the oldest waiting task if it has been overtaken for long enough, unless older ones hold half the threads. */
  #overdue(): Waiting | undefined {
    const { time, table, backlog } = this.#parts;
    const { oldest, sinceMs = Infinity } = this.#overtaken ?? {};
    if (!oldest || time.nowMs < sinceMs + OVERTAKING_MS || oldest !== backlog.oldest) return undefined;
    const pids = [...table.byPid.keys(), ...this.#called.flatMap(([first]) => first?.order.pid ?? [])];
    return pids.filter((pid) => pid < oldest.order.pid).length < this.#rules.maxThreads / 2 ? oldest : undefined;
  }

  #call(first: Waiting): void {
    const { kernel, time, backlog, reporter } = this.#parts;
    const oldest = kernel.policy.expectedBurst && backlog.oldest;
    if (oldest && oldest !== first && oldest !== this.#overtaken?.oldest)
      this.#overtaken = { oldest, sinceMs: time.nowMs };
    const called: Waiting[] = [];
    const most = this.#mostOnOneThread(first);
    for (let next: Waiting | undefined = first; next && called.length < most && canFollow(next.order, first.order); ) {
      called.push(next);
      backlog.remove(next.order.pid);
      next = backlog.best;
    }
    this.#called.push(called);
    reporter.notify({ type: 'admit', pids: called.map(({ order }) => order.pid) });
  }

  /** The trips between the threads cost more than a tiny task, so such tasks share them. Each CPU gets a part, if that is worth one. */
  #mostOnOneThread({ order, process }: Waiting): number {
    const { kernel, time, backlog } = this.#parts;
    if (!order.mayShare || this.#rules.tasksPerThread > 1) return 1;
    const fitIn = (ms: number): number =>
      Math.floor(time.units(ms) / (kernel.policy.expectedBurst?.(process) ?? Infinity));
    const part = Math.max(Math.ceil(backlog.size / kernel.cpus.count), fitIn(WORTH_A_TRIP_MS));
    return Math.max(1, Math.min(fitIn(FOLLOWING_MS), MAX_FOLLOWERS + 1, part));
  }

  #rank(process: Process): number {
    return this.#parts.kernel.policy.rank?.(process) ?? 0;
  }
}

function canFollow(order: Order, first: Order): boolean {
  return order === first || (order.mayShare === true && order.kind === first.kind);
}
