import { threadModule } from '../support/modules.ts';

export const CPUS = 2;
export const MANY = 32;

/** `few` and `many` are piscina with a thread for each CPU, and with 32. */
export type SideName = 'ours' | 'few' | 'many';

export interface Side {
  run(args: unknown, options?: { label?: string }): Promise<unknown>;
  destroy(): Promise<void>;
}

/** Loads only the library that the side uses, as its users do. The function that it returns makes the pool. */
export async function loadSide(name: SideName, task: string, many = MANY): Promise<() => Side> {
  const filename = threadModule(task);
  if (name === 'ours') {
    const { Pool } = await import(import.meta.resolve('#built/index.js'));
    return () => new Pool({ filename, cpus: CPUS });
  }
  const { Piscina } = await import('piscina');
  const threads = name === 'few' ? CPUS : many;
  return () => new Piscina({ filename, minThreads: threads, maxThreads: threads, idleTimeout: Infinity }) as Side;
}
