import { dirname, join } from 'node:path';
import { readIfPresent } from '../../loader/files.ts';
import { resolveSettings } from '../../settings.ts';
import { CORES } from '../cores.ts';
import { type SchedulerOptions, THREAD_CEILING } from '../options.ts';

const THREADS_PER_CPU = 16;

const readOrEmpty = (path: string): string => readIfPresent(path) ?? '';

/** Returns the cores that the program may use. Node 20 leaves a container's quota out of its own count. */
export function usableCores(read = readOrEmpty, cores = CORES): number {
  const version1 = ['quota', 'period'].map((name) => read(`/sys/fs/cgroup/cpu/cpu.cfs_${name}_us`).trim());
  const limits = [version1.join(' ')];
  // The quota of every enclosing group applies too.
  for (let group = /^0::(\/.*)$/m.exec(read('/proc/self/cgroup'))?.[1] ?? '/'; ; group = dirname(group)) {
    limits.push(read(join('/sys/fs/cgroup', group, 'cpu.max')));
    if (group === dirname(group)) break;
  }
  const quotas = limits.map((limit) => limit.split(' ').map(Number)).map(([quota = 0, period = 0]) => quota / period);
  return Math.min(cores, ...quotas.filter((quota) => quota > 0).map(Math.ceil));
}

/** Fills in the options in which a `Pool` differs from a `Scheduler`. */
export function withPoolDefaults(options: SchedulerOptions): SchedulerOptions {
  // It is checked first, or the error for a wrong one would name an option that follows from it.
  const wanted = resolveSettings({ cpus: options.cpus ?? usableCores() }).cpus;
  const cpus = Math.min(wanted, options.maxThreads ?? Infinity);
  const maxThreads = Math.max(Math.min(THREADS_PER_CPU * cpus, THREAD_CEILING), options.minThreads ?? 0);
  return {
    ...options,
    policy: options.policy ?? 'gittins',
    admission: options.admission ?? 'ranked',
    onStuck: options.onStuck ?? 'lend',
    // A lower priority would also slow the start of a thread, which a short task may be waiting for.
    niceIncrement: options.niceIncrement ?? 0,
    cpus,
    maxThreads: options.maxThreads ?? maxThreads,
    minThreads: options.minThreads ?? Math.max(1, Math.floor(cpus / 2)),
  };
}
