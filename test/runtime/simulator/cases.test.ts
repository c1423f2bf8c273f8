import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../../index.ts';
import { shippedWorkload } from '../../../workloads/shipped.ts';
import { simulateRun } from '../../../workloads/simulate.ts';

it.each([
  ['workload1', [463, 921, 488]],
  ['workload2', [595, 569, 223]],
  ['workload3', [702, 383, 717]],
])('%s has its published mean waits under fcfs, rr and mlfq', (name, waits) => {
  const runs = ['fcfs', 'rr', 'mlfq'].map((policy) => simulateRun(shippedWorkload(name), { policy }));
  expect(runs.map(({ result }) => Math.round(result.summary.meanWaitTicks))).toEqual(waits);
});

describe.each(['published.json', 'ostep.json', 'courses.json'])('../shared/cases/%s', (file) => {
  const url = new URL(`../../../../shared/cases/${file}`, import.meta.url);
  if (!existsSync(url)) {
    it('gives every answer', ({ skip }) => {
      console.warn(`Skipped ../shared/cases/${file}: it is absent.`);
      skip();
    });
    return;
  }
  it.each(JSON.parse(readFileSync(url, 'utf8')))('$id', ({ processes, options, expected }) => {
    const result = simulate({ processes }, options);
    expect(Object.fromEntries(result.processes.map((row) => [row.name, row]))).toMatchObject(expected.processes ?? {});
    for (const [mean, value] of Object.entries(expected.summary ?? {})) {
      // The sources round their means.
      expect(Math.abs(result.summary[mean] - value), mean).toBeLessThanOrEqual(0.06);
    }
  });
});
