import { bootKernel } from '../../boot.ts';
import { FINEST_SCALE } from '../../time.ts';
import { AccountTable } from '../account-table.ts';
import type { Command, DispatcherSetup, EncodedTotals, Notice, Order, Placement } from '../messages.ts';
import type { Protocol } from '../protocol.ts';
import { Admission } from './admission.ts';
import { Backlog, type Waiting } from './backlog.ts';
import { Bookkeeper, type News } from './bookkeeper.ts';
import { CpuLender } from './cpu-lender.ts';
import { Followers } from './followers.ts';
import { Grants } from './grants.ts';
import { KillUnwinder } from './kill-unwinder.ts';
import { Lifecycle } from './lifecycle.ts';
import { ProcessTable } from './live-process.ts';
import { OsAccounts } from './os-accounts.ts';
import { Preemptor } from './preemptor.ts';
import { Reporter } from './reporter.ts';
import { Threads } from './threads.ts';
import { Timebase } from './timebase.ts';
import { WakeQueue } from './wake-queue.ts';
import { Watchdog } from './watchdog.ts';

/** The dispatcher's whole contact with the world, so that a test can run it on a virtual clock. */
export interface DispatcherIo {
  readonly protocol: Protocol;
  /** It may be a little ahead of the threads' clock, until `catchUp` has returned. */
  now(): number;
  catchUp(): void;
  isAsleep(statusFile: number): boolean;
  receive(): Command[] | undefined;
  post(notice: Notice): void;
}

export type DispatcherRules = Omit<DispatcherSetup, 'port' | 'protocol' | 'outputCounters'>;

/** Makes the parts of a dispatcher. A user's policy must be in the settings as an object. */
function assemble(rules: DispatcherRules, { protocol, now, catchUp, isAsleep, post }: DispatcherIo) {
  const { settings } = rules;
  const table = new ProcessTable();
  const accounts = new AccountTable(rules.accounts);
  const time = new Timebase(accounts.epochMs, settings.tickMs, now());
  const os = settings.policy === 'os' ? new OsAccounts(protocol, time, settings.cpus) : undefined;
  // A thread that is being ended may still have its process beside the one that replaces it.
  const cpus = os ? 2 * rules.maxThreads : settings.cpus;
  const kernel = bootKernel({ ...settings, cpus }, FINEST_SCALE, (type, process, now, cpu) =>
    reporter.event(type, process, now, cpu),
  );
  const reporter: Reporter = new Reporter({
    kernel,
    time,
    table,
    accounts,
    settings,
    post,
    os,
    warnsOfStuck: rules.onStuck !== 'lend',
  });
  // A holder that is not asked in time would look as if it could not stop, and would lend its CPU.
  const grants = new Grants(protocol, time, catchUp, rules.hasSpareCore && rules.onStuck !== 'lend');
  const wakeQueue = new WakeQueue(time, settings, rules.holdFor);
  const backlog = new Backlog(rules.admission === 'ranked' ? kernel.policy : undefined, time, rules.maxThreads);
  const shared = { kernel, protocol, backlog, time, table, grants, wakeQueue, reporter, os };
  const unwinder = new KillUnwinder(shared, rules.killGraceMs);
  const preemptor = new Preemptor(shared);
  const threads = new Threads(shared, rules.maxThreads);
  const lifecycle = new Lifecycle({ ...shared, unwinder, preemptor, threads }, rules.record);
  const lender = rules.onStuck === 'lend' ? new CpuLender(shared, isAsleep) : undefined;
  const followers = new Followers({ ...shared, lifecycle });
  const parts = { ...shared, unwinder, lifecycle, preemptor, lender, followers, threads };
  return {
    ...parts,
    bookkeeper: new Bookkeeper(parts),
    admission: new Admission(parts, rules),
    watchdog: new Watchdog(parts, rules),
  };
}

/** Drives the kernel from the real clock, one turn at a time. */
export class Dispatcher {
  readonly #io: DispatcherIo;
  readonly #hasSpareCore: boolean;
  readonly #parts: ReturnType<typeof assemble>;

  constructor(rules: DispatcherRules, io: DispatcherIo) {
    this.#io = io;
    this.#hasSpareCore = rules.hasSpareCore;
    this.#parts = assemble(rules, io);
  }

  get isShutDown(): boolean {
    return this.#parts.lifecycle.isShutDown;
  }

  /** While tasks queue, the main thread and the workers have work side by side, and a spin would take a core from them. */
  get maySpin(): boolean {
    const { kernel, backlog } = this.#parts;
    return kernel.cpus.free > 0 && !backlog.isInUse;
  }

  /** It is true while a process is due to wake or arrive, or runs a burst of a declared length. */
  get isTimed(): boolean {
    const { kernel, wakeQueue } = this.#parts;
    return wakeQueue.deadlineMs < Infinity || kernel.cpus.running.some(({ burstDeclared }) => burstDeclared);
  }

  totals(): EncodedTotals {
    return this.#parts.reporter.totals();
  }

  /** Deals with all that has happened since the last turn. It returns the time by which it must be called again. */
  turn(): number {
    const { kernel, time, table, grants, wakeQueue, reporter, followers, admission } = this.#parts;
    const { bookkeeper, lifecycle, watchdog, unwinder, preemptor, lender, os } = this.#parts;

    // 1. Read the shared words. The offer is withdrawn first, so that nothing changes the queues while it stands.
    const handOver = grants.withdrawOffer();
    const { news, commands, deferred } = this.#read();

    // 2. Book the CPUs that threads have passed on. No follower may start behind a task that is about to be dealt with.
    const closes = (slot: number): boolean =>
      commands.length > 0 || slot === handOver?.from || news.some((item) => item.slot === slot);
    if (handOver) {
      followers.bookBefore(handOver);
      bookkeeper.bookHandOver(handOver);
    }
    followers.book(this.#io.now(), closes);
    // The clock is read after the threads' readings, so that none lies in the future, but for a sleep's end.
    time.nowMs = this.#io.now();

    // 3. Tell the kernel what the threads did, what the main thread wants, and who has overrun a limit.
    unwinder.forgiveDelay();
    bookkeeper.bookNews(news);
    for (const start of deferred) start();
    bookkeeper.bookWakeUps();
    for (const command of commands) lifecycle.obey(command);
    watchdog.enforceLimits();
    for (const live of unwinder.findLost()) lifecycle.abandon(live);

    // 4. Decide who gets the free CPUs, and grant them. Killed tasks go first, to run their `finally` blocks.
    lender?.findSleepers();
    unwinder.grantCpus();
    if (!preemptor.boost()) {
      lender?.takeBack();
      kernel.dispatch(time.now);
      while (lender?.lend(unwinder.needsCpu)) {
        unwinder.grantCpus();
        kernel.dispatch(time.now);
      }
      for (const process of kernel.cpus.running) {
        const live = table.of(process);
        if (live.thread === 'holding') continue;
        os?.begin(live);
        grants.grant(live);
      }

      // 5. Decide who must give a CPU back. A later turn hears that the thread has stopped.
      preemptor.expire(unwinder.needsCpu);
      preemptor.outrank();
    }

    // 6. Decide which waiting tasks get threads, and report to the main thread.
    const recheckMs = admission.admit();
    const dueMs = Math.min(wakeQueue.deadlineMs, preemptor.deadlineMs);
    reporter.endTurn(dueMs);

    // 7. Plan the sleep. The offer and the requests go out last, since a thread that they wake may need this core.
    const offer = unwinder.needsCpu ? undefined : preemptor.planOffer();
    const limitsMs = Math.min(watchdog.planNextCheck(), unwinder.planNextCheck(), lender?.deadlineMs ?? Infinity);
    const stopsMs = Math.min(grants.stoppingUntilMs() || Infinity, offer ? preemptor.deadlineOf(offer) : Infinity);
    const deadlineMs = Math.min(dueMs, recheckMs, limitsMs, stopsMs, reporter.deadlineMs, followers.deadlineMs);
    this.#io.protocol.isCrowded = !this.#hasSpareCore && kernel.readyCount > 0;
    grants.publish(offer);
    return deadlineMs;
  }

  /**
   * Takes in the new tasks and threads. It returns the news, the commands that concern processes, and the starts of the
   * tasks whose threads' last processes have yet to be booked as ended.
   */
  #read(): { news: News[]; commands: Command[]; deferred: (() => void)[] } {
    const { protocol, table, backlog, threads, admission, lifecycle, followers } = this.#parts;
    const [slots, commands, deferred]: [number[], Command[], (() => void)[]] = [[], [], []];
    const start = (order: Order, placement: Placement, rest: Waiting[] = []): void => {
      const run = (): void => {
        lifecycle.start(order, placement);
        followers.add(placement.slot, rest, this.#io.now());
      };
      if (table.bySlot[placement.slot]) deferred.push(run);
      else run();
    };
    // A task's command precedes its news, and the news of its end precedes what the main thread does about that. So the
    // marks are taken after each message, and a look for another message follows them.
    for (let message: Command[] | undefined = []; message; message = this.#io.receive()) {
      for (const command of message) {
        if (command.type === 'start') start(command.order, command);
        else if (command.type === 'queue') backlog.add(command.order, this.#io.now());
        else if (command.type === 'forget') admission.forget(command.pid);
        else if (command.type === 'thread') threads.update(command);
        else if (command.type === 'admitted') {
          const [first, ...rest] = admission.confirm(command.pids);
          if (first) start(first.order, command, rest);
        } else commands.push(command);
      }
      protocol.takeMarks(slots);
    }
    // A slot may have been marked twice, and news that was taken in two parts would be booked out of order.
    const isDue = (slot: number, at: number): boolean => table.bySlot[slot] !== undefined && slots.indexOf(slot) === at;
    const news = slots.filter(isDue).map((slot) => ({ slot, bits: protocol.takeNews(slot) }));
    return { news, commands, deferred };
  }
}
