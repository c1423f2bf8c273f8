import type { Policy } from '../kernel/policy.ts';
import type { Process } from '../kernel/process.ts';
import { AgingQueue } from './queues/aging.ts';
import { RankedQueue } from './queues/ranked.ts';

export interface PriorityConfig {
  readonly preemptive: boolean;
  readonly priorityOrder: 'low' | 'high';
  readonly roundRobin: boolean;
  readonly quantum: number;
  /** The wait that gains a process one step. */
  readonly aging: number | null;
}

/** The best priority runs first, and equals may take turns. Without aging, a poor priority can starve. */
export function createPriority({ preemptive, priorityOrder, roundRobin, quantum, aging }: PriorityConfig): Policy {
  const rank = ({ priority }: Process): number => (priorityOrder === 'low' ? priority : -priority);
  const policy: Policy =
    aging === null ? new RankedQueue(rank, { preemptive }) : new AgingQueue(rank, aging, { preemptive });
  if (roundRobin) policy.quantum = () => quantum;
  return policy;
}
