// Every task of a latency load comes from this one export, so a pool cannot tell the short from the long beforehand.
import work, { type Order } from './work.ts';

export type Hog = 'loop' | 'pbkdf2' | 'regexp' | 'function';

/** `steps` sizes the work, in each hog's own unit. */
export type MixedOrder = Order & { hog?: Hog };

const LOOP = 'let h = 1; for (let i = 0; i < steps; i++) h = Math.imul(h ^ (h >>> 15), 741103597) ^ i; return h;';
let generated: ((steps: number) => number) | undefined;

export default function mixed(order: MixedOrder): number | Promise<number> {
  const { hog, steps } = order;
  if (hog === 'pbkdf2')
    return process.getBuiltinModule('node:crypto').pbkdf2Sync('password', 'salt', steps, 4, 'sha256').readInt32LE();
  // One match tries every start, and scans to the end from each.
  if (hog === 'regexp') return `${'a'.repeat(Math.sqrt(steps))}!a`.search(/a+$/);
  if (hog !== 'function') return work(order);
  generated ??= new Function('steps', LOOP) as (steps: number) => number;
  return generated(steps);
}
