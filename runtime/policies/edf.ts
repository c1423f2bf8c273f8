import { RankedQueue } from './queues/ranked.ts';

/**
 * Earliest deadline first. On one CPU it meets every deadline if any schedule can; under overload one late process
 * makes the next late too. A process with no deadline runs when no other is ready.
 */
export class Edf extends RankedQueue {
  constructor() {
    super((process) => process.deadlineTick, { preemptive: true });
  }
}
