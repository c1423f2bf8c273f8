import type { SchedulingOptions } from './scheduling-options.ts';

/** The options that reproduce a source's worked answers. */
export interface Course {
  readonly id: string;
  /** Short enough for a menu. */
  readonly name: string;
  readonly options: SchedulingOptions;
}

const OSTEP_ORDER = ['expired', 'arrival', 'io'] as const;
const FEEDBACK = { policy: 'mlfq', demoteAlone: false, levelPreempts: false } as const;
const ROUND_ROBIN = { policy: 'priority', priorityOrder: 'high', roundRobin: true } as const;

export const COURSES: readonly Course[] = [
  { id: 'silberschatz', name: 'Silberschatz', options: {} },
  {
    id: 'silberschatz-priority-rr',
    name: 'Silberschatz, priority with round robin',
    options: { policy: 'priority', roundRobin: true },
  },
  { id: 'silberschatz-project', name: 'Silberschatz, scheduling project', options: ROUND_ROBIN },
  { id: 'stallings', name: 'Stallings', options: {} },
  { id: 'stallings-feedback', name: 'Stallings, feedback', options: { ...FEEDBACK, levels: [1, 1, 1, 1, 1] } },
  {
    id: 'stallings-doubling',
    name: 'Stallings, feedback with doubling quanta',
    options: { ...FEEDBACK, levels: [1, 2, 4, 8, 16] },
  },
  { id: 'nyu', name: 'NYU scheduling lab', options: { policy: 'rr', quantum: 2 } },
  {
    id: 'cop4610',
    name: 'COP4610 MLFQ assignment',
    options: { policy: 'mlfq', levels: [5, 10, 'fcfs'], exactQuantum: 'stay', preempted: 'tail' },
  },
  { id: 'ostep', name: 'OSTEP mlfq.py', options: { tieOrder: OSTEP_ORDER, afterIo: 'keep' } },
  { id: 'ostep-stay', name: 'OSTEP mlfq.py -S', options: { tieOrder: OSTEP_ORDER } },
  {
    id: 'ostep-io-first',
    name: 'OSTEP mlfq.py -I',
    options: { tieOrder: OSTEP_ORDER, afterIo: 'keep', ioFirst: true },
  },
];
