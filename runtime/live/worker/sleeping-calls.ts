import { syncBuiltinESMExports } from 'node:module';

type Call = (...args: unknown[]) => unknown;
type Blocking = <T>(wait: () => T) => T;

/**
 * Makes the synchronous calls that are known to sleep give the CPU up, as an `await` does. The dispatcher also finds
 * a thread that sleeps in any other call, but only on Linux, and tens of milliseconds late.
 */
export function blockInSleepingCalls(blocking: Blocking): void {
  const wrap = (owner: object, name: string, sleeps: (args: unknown[]) => boolean = () => true): void => {
    const apply = (call: Call, self: unknown, args: unknown[]): unknown =>
      sleeps(args) ? blocking(() => Reflect.apply(call, self, args)) : Reflect.apply(call, self, args);
    Reflect.set(owner, name, new Proxy(Reflect.get(owner, name), { apply }));
  };
  wrap(Atomics, 'wait', ([, , , timeoutMs]) => timeoutMs !== 0);
  const childProcess = process.getBuiltinModule('node:child_process');
  for (const name of ['execSync', 'execFileSync', 'spawnSync']) wrap(childProcess, name);
  syncBuiltinESMExports();
}
