import type { ProcessIdentity } from './kernel/process.ts';

/** A process given as bursts, in ticks. They alternate CPU and I/O, CPU first, and the list is run `repeat` times. */
export interface BurstProcess extends Omit<ProcessIdentity, 'pid'> {
  readonly arrival: number;
  readonly bursts: readonly number[];
  readonly repeat: number;
  /** The ticks from its arrival to its deadline. Default the period. */
  readonly deadline?: number | undefined;
  /** Which release of a periodic process it is, counting from 1. */
  readonly release?: number | undefined;
}

/** The burst at a place in the repeated list, or undefined past its end. Even places are CPU bursts. */
export function burstAt(
  { bursts, repeat }: Pick<BurstProcess, 'bursts' | 'repeat'>,
  place: number,
): number | undefined {
  return place < bursts.length * repeat ? bursts[place % bursts.length] : undefined;
}
