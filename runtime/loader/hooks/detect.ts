import { flagValues, hasFlag } from '../flags.ts';

/** Whether the project has hooks of its own for each way of loading a module. */
export interface ProjectHooks {
  readonly import: boolean;
  readonly require: boolean;
}

/** Where watch.ts leaves a function that gives what it saw. */
export const WATCHED = Symbol.for('tickslice.hooks');

/** To assume hooks where there are none costs time, and changes nothing else. */
export function detectHooks(): ProjectHooks {
  const watched: ProjectHooks | undefined = Reflect.get(globalThis, WATCHED)?.();
  const [first] = flagValues('--require', '-r');
  // A `--require` in NODE_OPTIONS runs before the watch begins.
  const isUnwatched = watched ? !first?.endsWith('watch.cjs') : hasFlag('--require', '-r', '--import');
  return {
    import: isUnwatched || hasFlag('--loader', '--experimental-loader') || watched?.import === true,
    require: isUnwatched || watched?.require === true,
  };
}
