import { roundMs } from '../../../runtime/time.ts';
import { parseWorkload } from '../../../workloads/schema.ts';
import { spreadOf } from '../../experiments/spread.ts';
import type { Runner } from '../../experiments/trials.ts';

const ROUNDS = 3;
/** With fewer, the start and the end of a run would outweigh its switches. */
const MIN_SWITCHES = 10;

/**
 * The milliseconds that a context switch takes here. Two tasks take turns on one CPU, and the time for which the CPU
 * was held but neither thread ran is shared out over the switches. Undefined if the runs do not allow it.
 */
export async function measureSwitchCost(live: Runner, signal: AbortSignal | undefined): Promise<number | undefined> {
  const workload = parseWorkload({
    name: 'switch cost',
    processes: [{ count: 2, task: 'primes', args: { below: 1e6 } }],
  });
  const costs: number[] = [];
  while (costs.length < ROUNDS) {
    const { result, interrupted } = await live(workload, { policy: 'rr', quantum: 1, cpus: 1, tickMs: 1 }, { signal });
    const { processes, summary } = result;
    const isWhole = !interrupted && processes.every(({ status }) => status === 'ok');
    if (!isWhole || summary.contextSwitches < MIN_SWITCHES) return undefined;
    const ranMs = processes.reduce((sum, { cpuMs = 0 }) => sum + cpuMs, 0);
    costs.push(Math.max(0, summary.makespanTicks - summary.idleTicks - ranMs) / summary.contextSwitches);
  }
  return roundMs(spreadOf(costs).median);
}
