import type { TaskReply } from '../messages.ts';
import type { Printer } from '../output.ts';
import { TaskError } from '../task-error.ts';
import { type Outcome, unpackThrow } from '../thrown.ts';
import type { DirectStarts } from './direct-starts.ts';
import type { DispatcherLink } from './dispatcher-link.ts';
import type { LiveJob } from './job.ts';
import type { Thread } from './thread.ts';

/**
 * Sends a job to its thread, and joins all that comes back: the value from the worker, the account and the events
 * from the dispatcher, and the output. Every way in which a job that has a thread can end leads through here.
 */
export async function runJob(
  job: LiveJob,
  thread: Thread,
  dispatcher: DispatcherLink,
  printer: Printer,
  direct: DirectStarts,
): Promise<Outcome> {
  const { url, exportName, args } = job;
  const { builtIn = false } = job.privileges;
  let reply: TaskReply | undefined;
  let outcome: Outcome | undefined;

  // Unless the job may start directly, the dispatcher must know of it before its thread asks for a CPU.
  job.thread = thread;
  thread.pid = job.pid;
  thread.hasHadJob = true;
  const isDirect = direct.permit(job, thread);
  if (!isDirect) job.load(thread);
  try {
    reply = await thread.piscina.run({ url, exportName, args, builtIn }, job.options.transferList);
    thread.loaded.add(url);
    thread.isTainted ||= reply.isTainted;
  } catch (thrown) {
    // If the thread is still well, the arguments could not be cloned, and the task never reached it.
    if (!thread.isEnding) {
      outcome = { thrown };
      dispatcher.send({ type: 'withdraw', pid: job.pid });
    }
  }
  job.directCpuMs = direct.finish(job, thread.slot, isDirect);
  if (job.directCpuMs === undefined) await dispatcher.accountClosed(thread.slot, job.pid);
  direct.leave();

  // The job's events, output and children were all sent before this, and must come before its promise.
  if (job.directCpuMs === undefined) dispatcher.inbox.drain();
  thread.inbox.drain();
  printer.flush();
  if (!reply) return outcome ?? { thrown: causeOfDeath(job, thread) };
  const packed = reply.outcome ?? thread.takeValue();
  if (!packed) return { thrown: new Error(`the result of ${job.name} could not be read on the main thread`) };
  return 'value' in packed ? packed : { thrown: unpackThrow(packed.thrown) };
}

function causeOfDeath({ name }: LiveJob, { death: { error, exitCode } }: Thread): unknown {
  if ((error as { code?: string } | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY') {
    return new TaskError('ERR_TICKSLICE_HEAP_LIMIT', `${name} outgrew its heap limit`, { cause: error });
  }
  return error ?? new TaskError('ERR_TICKSLICE_EXIT', `${name} ended its thread with exit code ${exitCode}`);
}
