import type { Namespace, PreparedTask } from '../../loader/task-loader.ts';
import type { TaskReply, TaskRequest } from '../messages.ts';
import type { Execution } from './execution.ts';

// It is taken at load, since a task may replace it.
const { structuredClone } = globalThis;

/** One call from piscina, for a task or a batch of them. */
export interface Call {
  readonly request: TaskRequest;
  readonly prepared: PreparedTask;
  reply(reply: TaskReply): void;
}

/** Runs the task at `index` of the call's batch, and gives its outcome to `execution`. */
export async function perform(execution: Execution, call: Call, index: number, onLoaded: () => void): Promise<void> {
  const { prepared, request } = call;
  const { url, exportName } = request;
  try {
    const evaluated = prepared.evaluate();
    let task = findExport(evaluated instanceof Promise ? await evaluated : evaluated, exportName);
    // As in piscina, a module may export a promise of its function.
    if (task instanceof Promise) task = await task;
    if (typeof task !== 'function') throw new TypeError(`${url} has no function as its "${exportName}" export`);
    onLoaded();
    execution.throwIfKilled();
    execution.settle({ value: await task(argsOf(request, index)) });
  } catch (thrown) {
    execution.settle({ thrown });
  }
}

/** One message keeps the objects that its tasks' arguments share, so each task gets a copy that it is free to change. */
function argsOf({ args, followingArgs }: TaskRequest, index: number): unknown {
  const own = index === 0 ? args : followingArgs?.[index - 1];
  return followingArgs && typeof own === 'object' ? structuredClone(own) : own;
}

/** A CommonJS module's exports are under `default`, whether or not they could be told from its text. */
function findExport(namespace: Namespace, name: string): unknown {
  const direct = namespace[name];
  if (typeof direct === 'function' || name in Function.prototype) return direct;
  return (namespace.default as Namespace | undefined)?.[name] ?? direct;
}
