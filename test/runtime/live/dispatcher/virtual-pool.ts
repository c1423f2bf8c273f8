import { AccountTable, allocateAccounts } from '../../../../runtime/live/account-table.ts';
import { Dispatcher } from '../../../../runtime/live/dispatcher/dispatcher.ts';
import { allocateProtocol, Protocol, Reading } from '../../../../runtime/live/protocol.ts';
import { resolveSettings } from '../../../../runtime/settings.ts';
import { EPOCH_MS, IdealThread } from './virtual.ts';

export const CPUS = 2;
/** A thread takes this long to start. */
export const COST_MS = 60;

/** The real dispatcher on a virtual clock, with a pool's rules, and a main thread that does at once what it is told. */
export class VirtualPool {
  nowMs = EPOCH_MS;
  /** This counts the threads that are starting too. */
  size = 0;
  idle = [];
  /** The dispatcher has called this many tasks to a thread, each time. Only the first of each call is sent. */
  callSizes = [];
  mayShare = false;
  #starting = [];
  #busy = [];
  #tasks = [];
  #waiting = new Map();
  #called = [];
  #commands = [];
  #deadlineMs = Infinity;

  constructor(maxThreads = 32) {
    const accounts = allocateAccounts(maxThreads);
    new AccountTable(accounts).epochMs = EPOCH_MS;
    const settings = resolveSettings({ policy: 'gittins', cpus: CPUS });
    const rules = { graceMs: 250, killGraceMs: 250, onStuck: 'lend', admission: 'ranked', tasksPerThread: 1 };
    this.maxThreads = maxThreads;
    this.protocol = new Protocol(allocateProtocol(maxThreads));
    this.dispatcher = new Dispatcher(
      { ...rules, maxThreads, record: false, holdFor: 0, settings, accounts },
      {
        protocol: this.protocol,
        now: () => this.nowMs,
        catchUp: () => {},
        isAsleep: () => false,
        receive: () => (this.#commands.length > 0 ? this.#commands.splice(0) : undefined),
        post: (notice) => {
          if (notice.type === 'admit') this.#called.push(notice.pids[0]);
          if (notice.type === 'admit') this.callSizes.push(notice.pids.length);
          if (notice.type === 'grow') this.#growTo(notice.starting);
        },
      },
    );
    this.#growTo(CPUS);
    this.pass(COST_MS + 1);
  }

  /** The task gets a `thread`, and the time at which it got that. `onEnd` may submit another. */
  submit(bursts, kind = 'task', onEnd = () => {}) {
    const order = { pid: this.#tasks.length + 1, name: kind, kind, mayShare: this.mayShare };
    const task = { order, bursts, repeat: 1, onEnd, submittedAtMs: this.nowMs };
    this.#tasks.push(task);
    if (this.#waiting.size === 0 && this.idle.length > 0) {
      this.#place(task, { type: 'start', order });
    } else {
      this.#waiting.set(order.pid, task);
      this.#commands.push({ type: 'queue', order });
    }
    return task;
  }

  pass(ms) {
    const untilMs = this.nowMs + ms;
    for (let steps = 0; this.nowMs < untilMs; steps++) {
      if (steps > 1e6) throw new Error('the dispatcher spins');
      const threads = this.#busy.map(({ thread }) => thread);
      for (const thread of [...threads, ...threads]) thread.step(this.nowMs);
      if (this.protocol.awaitSignal(0) || this.#commands.length > 0 || this.#deadlineMs <= this.nowMs) {
        this.#deadlineMs = this.dispatcher.turn();
      } else if (!this.#doChore()) {
        const upAtMs = this.#starting[0]?.upAtMs ?? Infinity;
        this.nowMs = Math.min(untilMs, this.#deadlineMs, upAtMs, ...threads.map((thread) => thread.burstEndsAtMs));
      }
    }
  }

  /** Does one thing that the main thread has to, and says whether there was one. */
  #doChore() {
    const ended = this.#busy.find(({ thread }) => thread.ended);
    if (ended) {
      this.#busy = this.#busy.filter((task) => task !== ended);
      this.idle.push(ended.thread.slot);
      ended.onEnd();
    } else if (this.#starting[0]?.upAtMs <= this.nowMs) {
      const { slot } = this.#starting.shift();
      this.protocol.write(slot, Reading.costMs, COST_MS);
      this.idle.push(slot);
      this.#commands.push({ type: 'thread', slot, isStarting: false, takesTasks: true });
    } else if (this.#called.length > 0 && this.idle.length > 0) {
      const pid = this.#called.shift();
      this.#place(this.#waiting.get(pid), { type: 'admitted', pids: [pid] });
      this.#waiting.delete(pid);
    } else return false;
    return true;
  }

  #place(task, command) {
    const slot = this.idle.shift();
    this.#commands.push({ ...command, slot });
    task.thread = new IdealThread(this.protocol, slot, task, false, this.nowMs);
    task.placedAtMs = this.nowMs;
    this.#busy.push(task);
  }

  #growTo(starting) {
    while (this.#starting.length < starting && this.size < this.maxThreads) {
      const slot = this.size++;
      this.#starting.push({ slot, upAtMs: this.nowMs + COST_MS });
      this.#commands.push({ type: 'thread', slot, isStarting: true, takesTasks: false });
    }
  }
}
