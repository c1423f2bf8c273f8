import { simulatedRunner } from '../../../bench/experiments/simulated-runner.ts';
import { sweep } from '../../../bench/experiments/sweep.ts';
import type { Summary } from '../../../runtime/metrics/result.ts';
import { parseWorkload } from '../../../workloads/schema.ts';
import type { Exercise } from './schedule.ts';

export interface Curve {
  points: (Summary & { quantum: number })[];
  recommended: { quantum: number; rule: string } | undefined;
}

export async function sweepQuanta({ workload, options, quanta }: Exercise & { quanta: number[] }): Promise<Curve> {
  const { runs, recommendation } = await sweep(
    { workload: parseWorkload(workload), quanta, options },
    { runner: simulatedRunner },
  );
  return {
    points: runs.map(({ policy, summary }) => ({ ...summary, quantum: policy.quantum as number })),
    recommended: recommendation && { quantum: recommendation.quantum, rule: recommendation.rule },
  };
}
