import { describe, expect, test } from 'vitest';
import { simulate } from '../../../workloads/simulate.ts';

function random(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
}

/** Poisson arrivals that keep two CPUs 80% busy. */
function arrivals(sizeOf, nameOf = () => 'task') {
  const next = random(7);
  const sizes = Array.from({ length: 5000 }, () => Number(sizeOf(next).toFixed(3)));
  const gap = sizes.reduce((sum, size) => sum + size) / sizes.length / 1.6;
  let at = 0;
  return sizes.map((size, index) => {
    at -= gap * Math.log(next());
    return { name: nameOf(index), arrival: Number(at.toFixed(3)), bursts: [size] };
  });
}

const logNormal = (next) => {
  const normal = Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next());
  return Math.min(1000, Math.max(1, 3 * Math.exp(1.8 * normal)));
};
const turnaround = (processes, policy) => simulate({ processes }, { policy, cpus: 2 }).summary.meanTurnaroundTicks;

describe.each([
  ['of one kind', () => 'task'],
  ['whose names never repeat', (index) => `task ${index}`],
])('with tasks %s, gittins', (_, nameOf) => {
  test.each([5, 40, 700])("is within 10% of fcfs's mean turnaround on sizes near %i", (size) => {
    const processes = arrivals((next) => size * (0.95 + 0.1 * next()), nameOf);
    expect(turnaround(processes, 'gittins') / turnaround(processes, 'fcfs')).toBeLessThan(1.1);
  });

  test("is well below mlfq's on log-normal sizes", () => {
    const processes = arrivals(logNormal, nameOf);
    expect(turnaround(processes, 'gittins') / turnaround(processes, 'mlfq')).toBeLessThan(0.6);
  });
});

test('once it has learned equal sizes, it preempts no more', () => {
  const { processes } = simulate({ processes: arrivals(() => 40) }, { policy: 'gittins', cpus: 2 });
  expect(processes.slice(0, 50).some(({ preemptions }) => preemptions > 0)).toBe(true);
  expect(processes.slice(200).filter(({ preemptions }) => preemptions > 0)).toEqual([]);
});

test('a kind that is known to be short overtakes a backlog at once', () => {
  const processes = [
    { name: 'long', count: 100, bursts: [40] },
    { name: 'short', bursts: [1] },
    { name: 'short', arrival: 3001, bursts: [1] },
  ];
  expect(simulate({ processes }, { policy: 'gittins' }).processes.at(-1).waitTicks).toBe(0);
});

test('a flood of short tasks starves neither the oldest task nor the one behind it', () => {
  const flood = Array.from({ length: 6000 }, (_, arrival) => ({ name: 'short', arrival, bursts: [1] }));
  const processes = [{ name: 'long', bursts: [5000] }, { name: 'long', bursts: [100] }, ...flood];
  const [, second] = simulate({ processes }, { policy: 'gittins' }).processes;
  // It has half of a tenth of the CPU.
  expect(second.finishTick).toBeLessThan(2500);
});
