/** The machine's cores, as opposed to the scheduler's CPUs, and the state of a thread, which only Linux tells. */
import { availableParallelism } from 'node:os';

// An `import` of it would load its streams and promises too, on every worker thread.
const { openSync, readSync } = process.getBuiltinModule('node:fs');

const line = Buffer.alloc(128);

export const CORES = availableParallelism();

/** Returns a descriptor of that file about the calling thread, or -1. It stays open, since opening costs more than reading. */
export function openOwn(name: 'stat' | 'schedstat'): number {
  try {
    return openSync(`/proc/thread-self/${name}`, 'r');
  } catch {
    return -1;
  }
}

/** A thread that runs, or waits for a core, is not asleep. The read is by position, so it disturbs no reused descriptor. */
export function isAsleep(statusFile: number): boolean {
  try {
    // The state follows the thread's name, which is in parentheses and may hold some itself. See proc_pid_stat(5).
    return /\) [SD] [^)]*$/.test(line.toString('latin1', 0, readSync(statusFile, line, 0, line.length, 0)));
  } catch {
    return false;
  }
}
