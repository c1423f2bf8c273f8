// Node's command-line flags, as they concern a thread that loads tasks.
import { Worker } from 'node:worker_threads';
import { builtFile } from './files.ts';

/** These describe the parent's main script, and a worker has another. */
const MAIN_SCRIPT_FLAG = /^(-e|-p|-pe|--eval|--print|--input-type)(=|$)/;

const PRELOAD_FLAG = /^(-r|--require|--import)(=|$)/;

const UNKNOWN_FLAG = '--tickslice-unknown';

/** Joins each flag with the value that follows it. */
function grouped(args: readonly string[]): string[][] {
  const groups: string[][] = [];
  for (const arg of args) {
    if (arg.startsWith('-')) groups.push([arg]);
    else groups.at(-1)?.push(arg);
  }
  return groups;
}

/**
 * Node publishes no list of the flags that a Worker refuses, but its error names them. With one flag that is always
 * refused, the question starts no thread.
 */
function isAccepted(flag: readonly string[]): boolean {
  try {
    void new Worker('', { eval: true, env: undefined, execArgv: [UNKNOWN_FLAG, ...flag] }).terminate();
    return true;
  } catch (error) {
    return (error as Error).message.endsWith(`: ${UNKNOWN_FLAG}`);
  }
}

let inherited: { readonly from: string; readonly flags: string[] } | undefined;

/** The flags that a Worker refuses belong to the whole process, so they apply to it anyway. */
function inheritedFlags(): string[] {
  const from = process.execArgv.join('\0');
  if (inherited?.from !== from) {
    const flags = grouped(process.execArgv).filter((flag) => !MAIN_SCRIPT_FLAG.test(flag[0] ?? '') && isAccepted(flag));
    inherited = { from, flags: flags.flat() };
  }
  return inherited.flags;
}

/** The `execArgv` of a thread that runs a TaskLoader. Where none is given, it has this thread's flags, as in Node. */
export function workerExecArgv(given: readonly string[] | undefined, env?: unknown): string[] {
  const flags = given ?? inheritedFlags();
  const preloads = [...optionsOf(env), ...flags].some((flag) => PRELOAD_FLAG.test(flag));
  const watch = preloads ? ['--require', builtFile('runtime/loader/hooks/watch.cjs')] : [];
  return ['--experimental-vm-modules', ...watch, ...flags];
}

/** Splits NODE_OPTIONS as Node does: at spaces outside double quotes, within which a backslash escapes. */
function optionsOf(env: unknown): string[] {
  const { NODE_OPTIONS = '' } = (typeof env === 'object' && env ? env : process.env) as NodeJS.Dict<string>;
  const quoted = /"((?:\\.|[^"\\])*)"/g;
  const words = NODE_OPTIONS.match(new RegExp(`(?:${quoted.source}|[^ "])+`, 'g')) ?? [];
  return words.map((word) => word.replace(quoted, (_, text: string) => text.replace(/\\(.)/g, '$1')));
}

/** The values that this thread has for a flag, in the order in which Node reads them. */
export function flagValues(...names: string[]): string[] {
  return grouped([...optionsOf(process.env), ...process.execArgv]).flatMap(([flag = '', next = '']) => {
    const [name = '', value = next] = flag.split(/=(.*)/s);
    return names.includes(name) ? [value] : [];
  });
}

export function hasFlag(...names: string[]): boolean {
  return flagValues(...names).length > 0;
}
