import { RankedQueue } from './queues/ranked.ts';

/** Longest job first, by the current burst. It never preempts, and short bursts wait behind every long one. */
export class Ljf extends RankedQueue {
  constructor() {
    super((process) => -process.burstLeft, { preemptive: false });
  }
}
