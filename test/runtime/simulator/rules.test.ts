import { describe, expect, it } from 'vitest';
import { utilizationVerdict } from '../../../runtime/metrics/utilization.ts';
import { unmetNeedNotes, withReleases } from '../../../workloads/releases.ts';
import { parseWorkload } from '../../../workloads/schema.ts';
import { gantt, run, table } from './helpers.ts';

const periodic = (...tasks) => tasks.map(([period, burst, more]) => ({ period, bursts: [burst], ...more }));

describe('periods and deadlines', () => {
  it('releases at exact decimal times, until the periods repeat', () => {
    const { processes } = run(periodic([0.1, 0.05], [0.3, 0.1, { arrival: 0.1 }]), { policy: 'edf' }).result;
    expect(processes.map(({ name, arrivalTick, deadlineTick }) => [name, arrivalTick, deadlineTick])).toEqual([
      ['P1#1', 0, 0.1],
      ['P1#2', 0.1, 0.2],
      ['P1#3', 0.2, 0.3],
      ['P1#4', 0.3, 0.4],
      ['P2#1', 0.1, 0.4],
    ]);
  });

  it('makes the releases once, however often it is asked', () => {
    const released = withReleases(parseWorkload({ processes: periodic([2, 1], [3, 1]) }), {});
    expect(withReleases(released, {})).toBe(released);
  });

  it('counts a process that ends on its deadline as in time, and gives none to a process that has none', () => {
    const processes = [{ bursts: [1] }, { bursts: [2], deadline: 2 }, { bursts: [2], deadline: 3 }];
    const { result } = run(processes, { policy: 'edf' });
    expect(result.processes.map(({ missed }) => missed)).toEqual([undefined, false, true]);
    expect(result.summary.missedDeadlines).toBe(1);
  });

  it.each([
    ['rm', periodic([5, 2], [7, 4]), "is 0.971, above rm's bound of 0.828: a deadline may be missed."],
    ['rm', periodic([50, 20], [100, 35]), "is 0.75, within rm's bound of 0.828."],
    ['edf', periodic([10, 1], [10, 2], [10, 7]), "is 1, within edf's bound of 1."],
    ['edf', periodic([2, 1], [3, 2]), "above edf's bound of 1: no schedule can meet every deadline"],
    ['edf', periodic([9, 2, { deadline: 1 }]), 'bound of 1, which assumes'],
    ['fcfs', periodic([4, 1]), 'Periodic utilization is 0.25.'],
  ])('sets the utilization beside the bound of %s: %#', (policy, processes, words) => {
    expect(utilizationVerdict(policy, run(processes, { policy }).result.summary, 1)).toContain(words);
  });

  it("shows a user's policy the periods and the deadlines", () => {
    const by = (key) => ({
      pick: (ready) => ready.reduce((a, b) => (b[key] < a[key] ? b : a)),
      preempts: (ready, running) => ready[key] < running[key],
    });
    const schedule = (policy) => gantt(periodic([5, 2], [7, 4]), { policy });
    expect([by('periodTicks'), by('deadlineTick')].map(schedule)).toEqual(['rm', 'edf'].map(schedule));
  });

  it('notes a policy that has nothing to go by', () => {
    expect(unmetNeedNotes(parseWorkload({ processes: [{ bursts: [1] }] }), { policy: 'rm', until: 9 })).toEqual([
      'no process of workload has a period, so rm acts as fcfs',
      '--until has no effect, as no process of workload has a period',
    ]);
  });
});

it.each([
  [periodic([9973, 1], [9967, 1], [9949, 1]), {}, 'until is needed'],
  [periodic([2 ** 40 - 1, 1], [2 ** 40, 1]), {}, 'until is needed'],
  [periodic([1, 1]), { until: 1e9 }, 'until must be earlier'],
  [periodic([5, 1, { arrival: 9 }]), { until: 9 }, 'until must be after the first arrival'],
  [periodic([0, 1]), {}, 'period must be more than 0'],
  [[{ bursts: [1], queue: 0 }], {}, 'queue must be a whole number, 1 or more'],
  [[{ bursts: [1], queue: 3 }], { policy: 'mlq' }, '"P1" of workload is in queue 3, and there are 2'],
  [[{ bursts: [1] }], { policy: 'priority', aging: 1, preemptive: true, switchCost: 1 }, 'switchCost cannot go with'],
  [[{ bursts: [1] }], { switchCost: -1 }, 'switchCost must be 0 or more'],
  [[{ bursts: [1] }], { ioDevices: 0 }, 'ioDevices must be a whole number, 1 or more'],
  [[{ bursts: [1], count: 9 }], { switchCost: 2 ** 51 }, 'the times add up to more than the limit'],
  [[{ bursts: [1e9], count: 2 }], { policy: 'lrtf' }, 'limit of 100,000,000 slices'],
])('refuses %j under %j', (processes, options, message) => {
  expect(() => run(processes, options)).toThrow(message);
});

it("ends a run in which a user's policy wastes every switch", () => {
  const policy = { pick: (ready) => ready[0], preempts: () => true };
  const endless = () => run(table({ A: [0, 9], B: [1, 9] }), { policy, switchCost: 1, preempted: 'tail' });
  expect(endless).toThrow('preempts at the end of every switch');
});

it('lrtf decides at whole ticks and at arrivals, and does not visit the ticks at which nothing can change', () => {
  expect(gantt(table({ A: [0, 2], B: [0.5, 1.6] }), { policy: 'lrtf' })).toBe(
    'A 0-0.5, B 0.5-1, A 1-2, B 2-3, A 3-3.5, B 3.5-3.6',
  );
  expect(run(table({ A: [0, 9e12], B: [0, 2] }), { policy: 'lrtf' }).result.summary.makespanTicks).toBe(9e12 + 2);
});

it('aging does not visit the steps that change nothing', () => {
  const processes = table({ A: [0, 9e12], B: [0, 1] }, { B: { priority: 1e12 } });
  const options = { policy: 'priority', preemptive: true, aging: 2 };
  expect(run(processes, options).result.processes[1].finishTick).toBe(2e12 + 3);
});

it('keeps the wake latency of each name apart', () => {
  const processes = [
    { name: 'build', bursts: [20] },
    { name: 'editor', count: 2, bursts: [1, 50, 1] },
  ];
  expect(run(processes, { policy: 'fcfs' }).result.summary.wakeByKind).toMatchObject({
    build: { count: 1, max: 0 },
    editor: { count: 4, p50: 0, max: 21 },
  });
});
