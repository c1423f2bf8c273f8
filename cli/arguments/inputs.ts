import { isModulePath, type SchedulingOptions } from '../../runtime/settings.ts';
import { loadWorkload } from '../../workloads/load.ts';
import type { FileSettings } from '../../workloads/readers/source.ts';
import type { Workload } from '../../workloads/workload.ts';
import { note, tell } from '../terminal/output.ts';
import { inGroup, type Values } from './command.ts';
import { list, text } from './values.ts';

export const fileFlags = inGroup('Reading a table', {
  columns: {
    parse: list(text),
    describe: 'What the columns are, from the left, as in name,priority,burst; skip leaves one out',
  },
  sheet: { parse: text, describe: 'The name or number of the sheet of an .xlsx file (default: the one with a table)' },
});

export interface OpenedWorkload extends Workload {
  /** Present if the file says how it is to be scheduled. */
  readonly asks?: { file: string; settings: FileSettings };
}

/** Reads a shipped workload, a file or standard input, and passes on what the reader had to say. */
export async function openWorkload(source: string, flags: Values<typeof fileFlags> = {}): Promise<OpenedWorkload> {
  if (source === '-' && process.stdin.isTTY) tell('Type or paste a workload, and end it with Ctrl-D.');
  const { workload, notes, settings } = await loadWorkload(source, flags);
  note(...notes);
  const file = source === '-' ? 'standard input' : source;
  return Object.keys(settings).length > 0 ? { ...workload, asks: { file, settings } } : workload;
}

/** The simulator takes a user's policy as an object, where a flag gives its path. */
export async function withPolicyImported(options: SchedulingOptions): Promise<SchedulingOptions> {
  const path = options.policy;
  if (typeof path !== 'string' || !isModulePath(path)) return options;
  const { importPolicy } = await import('../../runtime/loader/import-module.ts');
  return { ...options, policy: await importPolicy(path) };
}

/** Refuses a policy's module that cannot be loaded before any thread starts. */
export async function checkPolicy(policy: SchedulingOptions['policy']): Promise<void> {
  await withPolicyImported({ policy });
}
