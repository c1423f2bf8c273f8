import type { NextNotice, PackedOutcome, TaskReply } from '../messages.ts';
import type { Printer } from '../output.ts';
import { TaskError } from '../task-error.ts';
import { type Outcome, unpackThrow } from '../thrown.ts';
import type { Batch, Batches } from './batches.ts';
import type { DirectStarts } from './direct-starts.ts';
import type { DispatcherLink } from './dispatcher-link.ts';
import type { LiveJob } from './job.ts';
import type { Thread } from './thread.ts';

interface RunnerParts {
  dispatcher: DispatcherLink;
  printer: Printer;
  direct: DirectStarts;
  batches: Batches;
  settle(job: LiveJob, outcome: Outcome): void;
  /** A job of a batch has taken over the thread from the one before it. */
  onFollowed(job: LiveJob): void;
}

/**
 * Sends a job to its thread, and joins all that comes back: the value from the worker, the account and the events
 * from the dispatcher, and the output. Every way in which a job that has started can end leads through here.
 */
export class JobRunner {
  readonly #parts: RunnerParts;
  readonly #batches = new Map<Thread, Batch>();

  constructor(parts: RunnerParts) {
    this.#parts = parts;
  }

  async run(first: LiveJob, thread: Thread): Promise<void> {
    const { dispatcher, printer, direct, batches, settle } = this.#parts;
    let reply: TaskReply | undefined;
    let outcome: Outcome | undefined;

    // Unless the job may start directly, the dispatcher must know of it before its thread asks for a CPU.
    first.thread = thread;
    thread.pid = first.pid;
    thread.hasHadJob = true;
    const isDirect = direct.permit(first, thread);
    if (!isDirect) first.load(thread);
    const batch = isDirect ? batches.open(first, thread) : undefined;
    if (batch) this.#batches.set(thread, batch);
    try {
      reply = await send(first, thread, batch);
      thread.loaded.add(first.url);
      thread.isTainted ||= reply.isTainted;
    } catch (thrown) {
      // If the thread is still well, the arguments could not be cloned, and the task never reached it.
      if (!thread.isEnding) {
        outcome = { thrown };
        dispatcher.send({ type: 'withdraw', pid: first.pid });
      }
    }
    const last = batch?.recall() ?? first;
    const cpuMs = direct.finish(last, thread.slot, isDirect);
    if (cpuMs === undefined) await dispatcher.accountClosed(thread.slot, last.pid);
    direct.leave();

    // The job's events, output and children were all sent before this, and must come before its promise.
    if (cpuMs === undefined) dispatcher.inbox.drain();
    thread.inbox.drain();
    printer.flush();
    const job = batch?.current ?? first;
    job.directCpuMs = cpuMs;
    this.#batches.delete(thread);
    if (batch) batches.close(batch);
    // A thread may be ended just as it has moved on to a job, and before it has said so.
    if (last !== job) {
      last.thread = undefined;
      settle(last, { thrown: causeOfDeath(last, thread) });
    }
    settle(job, reply ? unpack(job, thread, reply.outcome) : (outcome ?? { thrown: causeOfDeath(job, thread) }));
  }

  /** The jobs that wait in batches go back to the backlog. */
  recall(): void {
    for (const batch of this.#batches.values()) batch.recall();
  }

  /** A job of the thread's batch has ended, and the next has started. */
  follow(thread: Thread, notice: NextNotice): void {
    const { printer, direct, settle, onFollowed } = this.#parts;
    const batch = this.#batches.get(thread);
    if (!batch) return;
    const ended = batch.current;
    batch.index++;
    thread.pid = batch.current.pid;
    ended.thread = undefined;
    ended.directCpuMs = notice.cpuMs;
    direct.report(ended, notice);
    settle(ended, unpack(ended, thread, notice.outcome));
    onFollowed(batch.current);
    // This may read the thread's next notice, so it comes last. The promise's callbacks still come after it.
    printer.flush();
  }
}

function send(job: LiveJob, thread: Thread, batch?: Batch): Promise<TaskReply> {
  const { url, exportName, args } = job;
  const { builtIn = false } = job.privileges;
  const followingArgs = batch?.followingArgs;
  const reply = thread.piscina.run({ url, exportName, args, builtIn, followingArgs }, job.options.transferList);
  if (!followingArgs) return reply;
  // One job's arguments that cannot be cloned must fail no other.
  return reply.catch((thrown) => {
    if (thread.isEnding) throw thrown;
    batch?.keepUpTo(0);
    return send(job, thread);
  });
}

function unpack({ name }: LiveJob, thread: Thread, outcome: PackedOutcome | undefined): Outcome {
  const packed = outcome ?? thread.takeValue();
  if (!packed) return { thrown: new Error(`the result of ${name} could not be read on the main thread`) };
  return 'value' in packed ? packed : { thrown: unpackThrow(packed.thrown) };
}

function causeOfDeath({ name }: LiveJob, { death: { error, exitCode } }: Thread): unknown {
  if ((error as { code?: string } | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY') {
    return new TaskError('ERR_TICKSLICE_HEAP_LIMIT', `${name} outgrew its heap limit`, { cause: error });
  }
  return error ?? new TaskError('ERR_TICKSLICE_EXIT', `${name} ended its thread with exit code ${exitCode}`);
}
