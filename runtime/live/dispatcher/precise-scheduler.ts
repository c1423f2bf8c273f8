import { type Observable, type SchedulerAction, type SchedulerLike, Subject, Subscription } from 'rxjs';
import { Heap, type HeapEntry } from '../../heap.ts';

/** What the scheduler sleeps on. A test passes a virtual one. */
export interface Sleeper {
  now(): number;
  /** Sleeps until a signal comes or the time is up, and says whether one came. */
  wait(timeoutMs: number): boolean;
}

type Work<T> = (this: SchedulerAction<T>, state?: T) => void;

/**
 * An RxJS scheduler that owns its thread. The default one rests on `setTimeout`, which runs a tenth slow and cannot
 * go below a millisecond. This one sleeps until an absolute deadline, or until a signal comes.
 */
export class PreciseScheduler implements SchedulerLike {
  readonly #sleeper: Sleeper;
  readonly #signals = new Subject<void>();
  readonly #due = new Heap<() => void>();
  readonly signals$: Observable<void> = this.#signals.asObservable();

  constructor(sleeper: Sleeper) {
    this.#sleeper = sleeper;
  }

  now(): number {
    return this.#sleeper.now();
  }

  schedule<T>(work: Work<T>, delayMs = 0, state?: T): Subscription {
    let entry: HeapEntry<() => void> | undefined;
    const cancel = (): void => entry && this.#due.remove(entry);
    const action: SchedulerAction<T> = Object.assign(new Subscription(cancel), {
      schedule: (nextState?: T, nextDelayMs = 0): Subscription => {
        cancel();
        if (!action.closed) entry = this.#due.push(() => work.call(action, nextState), this.now() + nextDelayMs);
        return action;
      },
    });
    return action.schedule(state, delayMs);
  }

  /** Does not return to the event loop until `subscription` is closed. */
  run(subscription: Subscription): void {
    while (!subscription.closed) {
      if (this.#sleeper.wait(this.#due.minKey - this.now())) this.#signals.next();
      else if (this.#due.minKey <= this.now()) this.#due.pop()?.();
    }
  }
}
