import type { Run } from '../runtime/metrics/result.ts';
import type { SchedulingOptions } from '../runtime/settings.ts';
import type { Decision } from '../runtime/simulator/explain/decision.ts';
import { Narrator } from '../runtime/simulator/explain/narrator.ts';
import { simulateWatched } from './simulate.ts';
import type { Workload } from './workload.ts';

export { type Decision, formatDecision } from '../runtime/simulator/explain/decision.ts';

/** Simulates a workload, and says what was decided at each moment and why. */
export function explainRun(workload: Workload, options: SchedulingOptions): { run: Run; decisions: Decision[] } {
  let decisions: Decision[] = [];
  const run = simulateWatched(workload, options, (simulator, settings) => {
    const narrator = new Narrator(simulator.kernel, settings, simulator.scale);
    simulator.observer = (...event) => narrator.observe(...event);
    simulator.beforeDispatch = (now) => narrator.beforeDispatch(now);
    simulator.afterInstant = (now) => narrator.afterInstant(now);
    simulator.onDelay = (delay) => narrator.delayed(delay);
    decisions = narrator.decisions;
  });
  return { run, decisions };
}
