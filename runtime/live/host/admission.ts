import { Heap, type HeapEntry } from '../../heap.ts';
import { CORES } from '../cores.ts';
import type { LiveSettings } from '../options.ts';
import type { Backlog } from './backlog.ts';
import type { DispatcherLink } from './dispatcher-link.ts';
import type { LiveJob } from './job.ts';
import { RankedAdmission } from './ranked-admission.ts';
import type { Thread, ThreadKit } from './thread.ts';
import { ThreadSet } from './thread-set.ts';

/** Starting a thread blocks this one for milliseconds, and a burst of short tasks is often over before many are up. */
const MAX_STARTING = Math.max(4, Math.min(CORES, 8));

export interface AdmissionHooks {
  run(job: LiveJob, thread: Thread): void;
  /** `job` was first in line for a thread that could not be started. */
  onStartFailure(error: unknown, job: LiveJob | undefined): void;
  onVacancy(): void;
  /** This is called while `minThreads` are up. */
  onWarm(): void;
}

/**
 * Matches waiting jobs with threads. Each job in its own queue gets one as soon as it can. Under
 * `admission: 'ranked'` that holds only for children, and the other jobs are left to `RankedAdmission`.
 */
export class Admission {
  readonly threads: ThreadSet;
  readonly #ranked: RankedAdmission | undefined;
  readonly #queue = new Heap<LiveJob>();
  readonly #places = new Map<LiveJob, HeapEntry<LiveJob>>();
  readonly #settings: LiveSettings;
  readonly #hooks: AdmissionHooks;
  /** Until the dispatcher is up, a job's wait for it would count as time in the ready queue. */
  #state: 'starting' | 'open' | 'closed' = 'starting';
  /** After a thread has failed to start, only a waiting job is reason to try again. */
  #hasFailed = false;

  constructor(kit: ThreadKit, dispatcher: DispatcherLink, hooks: AdmissionHooks) {
    const { settings } = kit;
    const threads = new ThreadSet(kit, {
      onVacancy: () => {
        this.balance();
        hooks.onVacancy();
      },
      onStartFailure: (error) => {
        const { backlog } = this;
        this.#hasFailed = true;
        if (this.#state !== 'closed')
          hooks.onStartFailure(error, this.#next() ?? (backlog?.size ? backlog.take() : undefined));
      },
    });
    this.threads = threads;
    this.#settings = settings;
    this.#hooks = hooks;
    this.#ranked =
      settings.admission === 'ranked' ? new RankedAdmission({ settings, threads, dispatcher }, hooks.run) : undefined;
  }

  get backlog(): Backlog | undefined {
    return this.#ranked?.backlog;
  }

  get queued(): number {
    return this.#places.size + (this.backlog?.size ?? 0);
  }

  open(): void {
    if (this.#state === 'starting') this.#state = 'open';
    this.balance();
  }

  close(): void {
    this.#state = 'closed';
    this.#ranked?.close();
  }

  /** A child goes ahead of the others, since its parent holds a thread for as long as it waits. */
  enqueue(job: LiveJob): void {
    const { thread } = job.privileges;
    if (thread && this.threads.takeIfFree(thread)) {
      this.#ranked?.backlog.add(job);
      this.#hooks.run(this.#ranked?.backlog.take(job) ?? job, thread);
    } else if (this.#ranked && !job.parent) this.#ranked.backlog.add(job);
    else this.#places.set(job, this.#queue.push(job, job.parent ? 0 : 1));
    this.balance();
  }

  settled(job: LiveJob): void {
    const place = this.#places.get(job);
    if (place) this.#queue.remove(place);
    this.#places.delete(job);
    this.#ranked?.settled(job, job.cpuMs);
  }

  balance(hasBlocked = false): void {
    const { threads } = this;
    if (this.#state === 'closed') return;
    while (this.#state === 'open' && this.#places.size > 0 && threads.idle.length > 0) {
      const job = this.#next() as LiveJob;
      this.#hasFailed = false;
      this.#hooks.run(job, threads.take(job.url) as Thread);
    }
    while (threads.canStart && this.#needsThread()) threads.start();
    this.#ranked?.balance(hasBlocked);
    if (this.#state === 'open' && threads.alive.size - threads.starting.size >= this.#settings.minThreads)
      this.#hooks.onWarm();
  }

  #needsThread(): boolean {
    const { spare, starting, size } = this.threads;
    const isBelowMinimum = !this.#hasFailed && size < this.#settings.minThreads;
    // Before the dispatcher is up, nothing runs that a thread's start could hold up.
    if (isBelowMinimum && this.#state === 'starting') return true;
    return starting.size < MAX_STARTING && (isBelowMinimum || this.#places.size > spare);
  }

  #next(): LiveJob | undefined {
    const job = this.#queue.pop();
    if (job) this.#places.delete(job);
    return job;
  }
}
