import type { SchedulingOptions } from '../../runtime/settings.ts';
import type { Workload } from '../../workloads/workload.ts';
import { bestOf, type Measurement } from './measurement.ts';
import { type Controls, measureTrials, type Outcome, planTrial } from './trials.ts';

export const DEFAULT_POLICIES: readonly string[] = ['fcfs', 'rr', 'mlfq'];

export interface ComparePlan<Options extends SchedulingOptions> {
  workloads: readonly Workload[];
  /** Names, or modules' paths. */
  policies?: readonly string[] | undefined;
  /** What every run shares. */
  options: Options;
}

export interface WorkloadComparison {
  workload: string;
  /** They are in the order of the policies. An interruption leaves out those that did not run. */
  rows: Measurement[];
  /** The row with the lowest mean wait, then those that tie with it. Empty unless every policy ran. */
  best: Measurement[];
}

export interface Comparison extends Outcome {
  /** An interruption leaves out those that did not run. */
  workloads: WorkloadComparison[];
}

/** Runs each workload under each policy, and finds the lowest mean wait for each workload. */
export async function compare<Options extends SchedulingOptions>(
  { workloads, policies = DEFAULT_POLICIES, options }: ComparePlan<Options>,
  controls: Controls<Options>,
): Promise<Comparison> {
  const groups = workloads.map((workload) => ({
    workload: workload.name,
    trials: policies.map((policy) => planTrial(workload, { ...options, policy })),
  }));
  const all = groups.flatMap(({ trials }) => trials);
  const { rowsOf, ...outcome } = await measureTrials(all, controls);
  const compared = groups.map(({ workload, trials }) => {
    const rows = rowsOf(trials);
    return { workload, rows, best: rows.length === trials.length ? bestOf(rows) : [] };
  });
  return { ...outcome, workloads: compared.filter(({ rows }) => rows.length > 0) };
}
