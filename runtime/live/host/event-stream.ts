import { Observable, Subject } from 'rxjs';
import type { AccountTable } from '../account-table.ts';
import type { DirectRun, SchedulerEvent } from '../messages.ts';

/** What a passive observer hears. A task that the dispatcher never saw comes as one `ran`, once it has ended. */
export type Sighting = SchedulerEvent | ({ type: 'ran'; pid: number } & DirectRun);

/** It is registered, since the lab and the pool may come from two bundles. */
const PASSIVE = Symbol.for('tickslice.passive');

/** Unlike `events$` itself, this leaves tasks free to start directly, so it costs them no wake-up, but is not in order. */
export function passively(events$: Observable<SchedulerEvent>): Observable<Sighting> {
  return Reflect.get(events$, PASSIVE) ?? events$;
}

/** The dispatcher's events, as an Observable. The dispatcher is told whether anyone subscribes, and else makes none. */
export class EventStream {
  readonly events$: Observable<SchedulerEvent>;
  readonly #subject = new Subject<SchedulerEvent>();
  readonly #passive = new Subject<Sighting>();

  constructor(accounts: AccountTable) {
    const watching = <T>(subject: Subject<T>, flag: 'watched' | 'watchedPassively'): Observable<T> =>
      new Observable((subscriber) => {
        const subscription = subject.subscribe(subscriber);
        accounts[flag] = true;
        return () => {
          subscription.unsubscribe();
          accounts[flag] = subject.observed;
        };
      });
    this.events$ = watching(this.#subject, 'watched');
    Object.defineProperty(this.events$, PASSIVE, { value: watching(this.#passive, 'watchedPassively') });
  }

  ran(pid: number, run: DirectRun): void {
    if (this.#passive.observed) this.#passive.next({ type: 'ran', pid, ...run });
  }

  emit(event: SchedulerEvent): void {
    this.#subject.next(event);
    this.#passive.next(event);
  }

  end(failure: { thrown: unknown } | undefined): void {
    for (const subject of [this.#subject, this.#passive]) {
      if (failure) subject.error(failure.thrown);
      else subject.complete();
    }
  }
}
