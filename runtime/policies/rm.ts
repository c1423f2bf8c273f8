import { RankedQueue } from './queues/ranked.ts';

/** Liu and Layland's bound, which falls from 1 towards ln 2. Above it a deadline may be missed, but need not be. */
export function liuLaylandBound(count: number): number {
  return count * (2 ** (1 / count) - 1);
}

/** Rate monotonic: the shorter period preempts the longer. A process with no period runs when no other is ready. */
export class RateMonotonic extends RankedQueue {
  constructor() {
    super((process) => process.period, { preemptive: true });
  }
}
