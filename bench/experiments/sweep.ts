import { InputError, OptionError } from '../../runtime/errors.ts';
import { POLICY_NAMES } from '../../runtime/policies/registry.ts';
import { applicableOptions, resolveSettings, type SchedulingOptions } from '../../runtime/settings.ts';
import type { Workload } from '../../workloads/workload.ts';
import type { Measurement } from './measurement.ts';
import { type Recommendation, recommendQuantum } from './recommend.ts';
import { type Controls, measureTrials, type Outcome, planTrial } from './trials.ts';

export const DEFAULT_QUANTA: readonly number[] = [1, 2, 5, 10, 20, 50, 100];

export interface SweepPlan<Options extends SchedulingOptions> {
  workload: Workload;
  /** They are in ticks, and one that is listed twice runs once. With `levels`, each takes the place of the top level's quantum. */
  quanta?: readonly number[] | undefined;
  /** What every run shares, the policy included. */
  options: Options;
}

export interface Sweep extends Outcome {
  /** They are in the order of the quanta. An interruption leaves out those that did not run. */
  rows: Measurement[];
  /** Absent unless every quantum ran. */
  recommendation?: Recommendation;
}

/** Runs one workload under one policy at each quantum, and recommends one. */
export async function sweep<Options extends SchedulingOptions>(
  { workload, quanta = DEFAULT_QUANTA, options }: SweepPlan<Options>,
  controls: Controls<Options>,
): Promise<Sweep> {
  if (quanta.length === 0) throw new OptionError('quanta', 'must list at least one quantum');
  const { policy, roundRobin } = options;
  if (!hasQuantum({ policy, roundRobin })) {
    const sliced = POLICY_NAMES.filter((name) => hasQuantum({ policy: name })).join(', ');
    const remedy = hasQuantum({ policy, roundRobin: true }) ? 'add --round-robin' : `use ${sliced}, or a module's path`;
    throw new InputError(`${policy} has no quantum to sweep: ${remedy}`);
  }
  const trials = [...new Set(quanta)].map((quantum) => {
    const trial = planTrial(workload, withQuantum(options, quantum));
    return { ...trial, label: `${trial.label}, quantum ${quantum}` };
  });
  const { rowsOf, ...outcome } = await measureTrials(trials, controls);
  const rows = rowsOf(trials);
  return { ...outcome, rows, ...(rows.length === trials.length && { recommendation: recommendQuantum(rows) }) };
}

export function withQuantum<Options extends SchedulingOptions>(options: Options, quantum: number): Options {
  return { ...options, quantum, ...(options.levels && { levels: [quantum, ...options.levels.slice(1)] }) };
}

function hasQuantum(options: SchedulingOptions): boolean {
  return applicableOptions(resolveSettings(options)).includes('quantum');
}
