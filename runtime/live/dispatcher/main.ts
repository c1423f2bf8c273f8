/** The dispatcher's thread. It has one of its own so that neither a busy program nor a thread's start delays it. */
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { map, merge, NEVER, Subject, switchMap, takeWhile, timer } from 'rxjs';
import { isModulePath } from '../../settings.ts';
import { isAsleep } from '../cores.ts';
import type { Command, DispatcherSetup, Notice } from '../messages.ts';
import { redirectOutput } from '../output.ts';
import { Protocol } from '../protocol.ts';
import { packThrow } from '../thrown.ts';
import { AlarmClock } from './alarm-clock.ts';
import { Dispatcher } from './dispatcher.ts';
import { PreciseScheduler } from './precise-scheduler.ts';

const setup = workerData as DispatcherSetup;
const protocol = new Protocol(setup.protocol);
const alarmClock = new AlarmClock(protocol, setup.hasSpareCore);
const post = (notice: Notice): void => setup.port.postMessage(notice);
const fail = (error: unknown): void => post({ type: 'ended', totals: undefined, error: packThrow(error) });

async function boot(): Promise<Dispatcher> {
  let { policy } = setup.settings;
  if (typeof policy === 'string' && isModulePath(policy)) {
    redirectOutput(setup.port, setup.outputCounters, () => {});
    const { importPolicy } = await import('../../loader/import-module.ts');
    policy = await importPolicy(policy);
  }
  if (setup.holdFor > 0) alarmClock.warmUp();
  const receive = (): Command[] | undefined => receiveMessageOnPort(setup.port)?.message;
  const io = { protocol, now: () => alarmClock.now(), catchUp: () => alarmClock.catchUp(), isAsleep, receive, post };
  return new Dispatcher({ ...setup, settings: { ...setup.settings, policy } }, io);
}

/** Two things wake the dispatcher: another thread's signal, and the deadline that its last turn emitted. */
function run(dispatcher: Dispatcher): void {
  const clock = new PreciseScheduler(alarmClock);
  const deadlines$ = new Subject<number>();
  const alarms$ = deadlines$.pipe(switchMap((ms) => (ms === Infinity ? NEVER : timer(ms - clock.now(), clock))));
  const turns = merge(clock.signals$, alarms$)
    .pipe(
      map(() => dispatcher.turn()),
      takeWhile(() => !dispatcher.isShutDown),
    )
    .subscribe({
      next: (deadlineMs) => {
        alarmClock.maySpin = dispatcher.maySpin;
        alarmClock.isTimed = dispatcher.isTimed;
        deadlines$.next(deadlineMs);
      },
      error: fail,
      complete: () => post({ type: 'ended', totals: dispatcher.totals() }),
    });
  post({ type: 'ready' });
  clock.run(turns);
}

// This is not awaited: V8 can abort the program if a thread is ended just as a top-level await ends.
boot().then(run).catch(fail);
