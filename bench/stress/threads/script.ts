/** A sleep of so many milliseconds, where 0 is a yield, or something to await. */
export type Block = number | 'immediate' | 'timer' | 'file' | 'atomics';

/** What one process does. */
export interface Script {
  /** The first number of its sequence. */
  start: number;
  /** Infinity for one that only a kill ends. */
  steps: number;
  /** Taken in turn, one every `blockEvery` steps. */
  blocks: Block[];
  blockEvery: number;
  /** Now and then a step outlasts a hand-over, so that a CPU that is given away too soon shows as an overlap. */
  hasSlowSteps: boolean;
  /** For this long, half-way through, it reaches no checkpoint. */
  stuckMs: number;
  /** A slow step computes in a native call. Otherwise it sleeps, which in a pool would be a block. */
  computes: boolean;
  /** `crash` throws from a timer. */
  ending: 'return' | 'throw' | 'crash' | 'lateThrow' | 'exit';
  /** What its `finally` block does. Infinity steps never end. */
  cleanUp: { steps: number; sleepMs?: number };
  /** It spawns them all as it starts, and awaits them before it ends. */
  children: Script[];
  /** Makes it a racer, which blocks and ends at the end of a quantum. */
  aim?: Aim;
}

/** `asked`: once it has been asked to stop. `due`: this long after it was last given a CPU. */
export type Aim = { at: 'asked' | 'due'; ms: number };

export interface Orders {
  /** Its place on the board. Its children have the places that follow. */
  id: number;
  script: Script;
  board: SharedArrayBuffer;
}

export interface Answer {
  steps: number;
  value: number;
  /** Sleeps that ended before their time. */
  shortSleeps: number;
  /** Each child's value, or its error's message. */
  children: (number | string)[];
}

export const PLANNED_ERROR = 'ERR_STRESS_PLANNED';

export function nameOf(id: number): string {
  return `p${id}`;
}
