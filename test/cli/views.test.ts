import fc from 'fast-check';
import stringWidth from 'string-width';
import { describe, expect, it } from 'vitest';
import { compare } from '../../bench/experiments/compare.ts';
import { simulatedRunner } from '../../bench/experiments/simulated-runner.ts';
import { sweep } from '../../bench/experiments/sweep.ts';
import { unevenWorkNotes } from '../../cli/arguments/experiment.ts';
import { table } from '../../cli/terminal/table.ts';
import { safeText, truncate, widthOf } from '../../cli/terminal/text.ts';
import { comparisonView, sweepView } from '../../cli/views/experiments.ts';
import { ganttChart } from '../../cli/views/gantt.ts';
import { wakeHistogram } from '../../cli/views/latency.ts';
import { resultsView } from '../../cli/views/outcomes.ts';
import { runView } from '../../cli/views/run.ts';
import { sliceChart } from '../../cli/views/slices.ts';
import { lanesOf } from '../../runtime/metrics/lanes.ts';
import { LatencyHistogram } from '../../runtime/metrics/latency.ts';
import { parseWorkload } from '../../workloads/schema.ts';
import { shippedWorkload } from '../../workloads/shipped.ts';
import { simulateRun } from '../../workloads/simulate.ts';
import { someCourse } from '../runtime/simulator/helpers.ts';
import { OBEYED } from './program.ts';

const runOf = (processes, options) => simulateRun(parseWorkload({ processes }), options, { timeline: true });

const name = fc.oneof(
  fc.string({ unit: 'binary', minLength: 1, maxLength: 60 }).map((text) => `p${text}`),
  fc.constantFrom('日本語のとても長いプロセス名'.repeat(9), '\x1b]0;title\x07', 'a\u202eb\nc', '👩‍👩‍👧 x', 'e\u0301'),
);
const ticks = fc.oneof(
  fc.integer({ min: 1, max: 30 }),
  fc.integer({ min: 1, max: 9999 }).map((n) => n / 1000),
  fc.integer({ min: 1, max: 1e9 }),
);
const entry = fc.record({ name, arrival: ticks, bursts: fc.array(ticks, { minLength: 1, maxLength: 4 }) });
const workloads = fc
  .record({ name, processes: fc.array(entry, { minLength: 1, maxLength: 5 }) })
  .map((w) => parseWorkload(w));
const widths = fc.integer({ min: 20, max: 130 });

function expectToFit(lines, width) {
  expect(lines.length).toBeGreaterThan(0);
  expect(lines.filter((line) => stringWidth(line) > width || OBEYED.test(line) || line.includes('\n'))).toEqual([]);
  expect(lines.join('\n')).not.toMatch(/NaN|undefined|Infinity/);
}

describe('whatever the names, times and width, lines fit and hold only text', () => {
  it('in a run', () => {
    const fits = (workload, width, cpus) =>
      expectToFit(runView(simulateRun(workload, { cpus }, { timeline: true }), width), width);
    fc.assert(fc.property(workloads, widths, fc.integer({ min: 1, max: 3 }), fits), { seed: 1, numRuns: 80 });
  });

  it('in a run with every course rule', () => {
    const fits = ({ processes, options }, width) => expectToFit(runView(runOf(processes, options), width), width);
    fc.assert(fc.property(fc.constantFrom('edf', 'mlq').chain(someCourse), widths, fits), { seed: 1, numRuns: 40 });
  });

  it('in a comparison and a sweep', async () => {
    const controls = { runner: simulatedRunner, repeat: 2 };
    const fits = async (workload, width) => {
      const plan = { workload, workloads: [workload], policies: ['fcfs', 'mlfq'], quanta: [0.5, 9], options: {} };
      expectToFit(comparisonView(await compare(plan, controls), width), width);
      expectToFit(sweepView(await sweep(plan, controls), width), width);
    };
    await fc.assert(fc.asyncProperty(workloads, widths, fits), { seed: 2, numRuns: 20 });
  });

  it("in tasks' results", () => {
    const fits = (name, result, width) => expectToFit(resultsView([{ pid: 1, name, result }], width), width);
    fc.assert(fc.property(name, name, widths, fits), { seed: 3, numRuns: 50 });
  });
});

describe('the Gantt charts', () => {
  const { result, timeline } = runOf(
    [
      { name: 'A', bursts: [3, 4, 1] },
      { name: 'B', arrival: 1, bursts: [2] },
    ],
    { policy: 'fcfs' },
  );

  it('draw a lane for each process', () => {
    expect(ganttChart(lanesOf(result.processes), timeline, 'fcfs', 21).slice(0, 4)).toEqual([
      'A ▇▇▇▇▇▇~~~~~~~~▇▇',
      'B   ····▇▇▇▇',
      '  ┬───┬───┬───┬───┬',
      '  0   2   4   6   8',
    ]);
  });

  it('give the exact times of each slice, and of idle', () => {
    expect(sliceChart(result, timeline, 80)).toEqual(['│ A │ B │ - │ A │', '0   3   5   7   8']);
  });

  it('draw switches, waits for a device and missed deadlines', () => {
    const processes = [
      { name: 'A', bursts: [1, 4] },
      { name: 'B', bursts: [1, 1], deadline: 4 },
    ];
    const text = runView(runOf(processes, { policy: 'fcfs', switchCost: 1, ioDevices: 1 }), 19).join('\n');
    expect(text).toContain('│ A │ » │ B │\n0   1   2   3');
    expect(text).toContain('A ▇▇~~~~~~~~\nB ··»»▇▇----~~\n          ↑');
    expect(text).toContain('switching 1');
  });

  it('show a burst that is far shorter than a column', () => {
    const run = runOf([{ bursts: [1e9] }, { arrival: 5e8, bursts: [0.001] }], {});
    expect(ganttChart(lanesOf(run.result.processes), run.timeline, 'mlfq', 80)[1]).toMatch(/^P2 +▁$/);
  });
});

it('counts each latency in the first bucket that holds it', () => {
  const histogram = new LatencyHistogram();
  for (const ms of [0, 20, 20, 21, 50, 200]) histogram.record(ms);
  const rows = wakeHistogram(histogram, 80).map((line) => line.replace(/ ?▇+$/, '').trim());
  expect(rows.slice(1)).toEqual(['0 ms  1', '≤ 20 ms  2', '≤ 50 ms  2', '≤ 100 ms  0', '≤ 200 ms  1']);
});

describe('a table', () => {
  const columns = [
    { heading: 'name', cells: ['日本', 'abc'], align: 'left' },
    { heading: 'first', cells: ['1', '22'] },
    { heading: 'second', cells: ['3', '4'] },
  ];

  it('lines wide characters up', () => {
    expect(table(columns, 80)).toEqual(['name  first  second', '日本      1       3', 'abc      22       4']);
  });

  it('goes on below rather than lose a column', () => {
    expect(table(columns, 12).join('|')).toBe(
      'name  first|日本      1|abc      22||name  second|日本       3|abc        4',
    );
  });
});

it('spells out what a terminal would obey, and keeps both ends of a long name', () => {
  expect(safeText('a\x1b[2J\x9b\u202e\n\ud800é👩‍👧')).toBe('a\\u001b[2J\\u009b\\u202e\\n\\ud800é👩‍👧');
  expect(truncate('a-very-long-name-12', 10)).toBe('a-very…-12');
});

it('prints the longest waits in place of a large table', () => {
  const text = runView(runOf([{ name: 'p', count: 500, bursts: [1] }], { policy: 'fcfs' }), 80).join('\n');
  expect(text.match(/^p-\d+/gm)).toEqual(Array.from({ length: 10 }, (_, place) => `p-${500 - place}`));
  expect(text).toContain('mean wait 249.5 ticks');
});

it('measures its own signs and colour codes as string-width does', () => {
  const signs = Array.from({ length: 0x2600 }, (_, code) => `\x1b[1m${String.fromCodePoint(code)}\x1b[22m`);
  expect(signs.filter((sign) => widthOf(sign) !== stringWidth(sign))).toEqual([]);
});

it('keeps "best" beside the mean wait when a table is split', async () => {
  const plan = { workloads: [shippedWorkload('workload1')], options: {} };
  const lines = comparisonView(await compare(plan, { runner: simulatedRunner }), 44);
  expect(lines.find((line) => line.includes('best'))).toMatch(/^fcfs +best +462\.50/);
});

it('cautions against a brief quantum that only the simulator has tried', async () => {
  const text = async (quanta) => {
    const plan = { workload: shippedWorkload('workload3'), quanta, options: { policy: 'rr' } };
    return sweepView(await sweep(plan, { runner: simulatedRunner }), 200).join('\n');
  };
  expect(await text([1, 50])).toContain('confirm it in a live run');
  expect(await text([10, 50])).not.toContain('confirm');
});

it('notes live runs that took unequal CPU time for the same work', () => {
  const live = (ticks) => ({ ...runOf([{ bursts: [ticks] }], {}).result, workload: 'w', mode: 'live' });
  expect(unevenWorkNotes([live(100), live(150)])).toEqual([expect.stringContaining('w took 100 to 150 ticks')]);
  expect(unevenWorkNotes([live(100), live(110)])).toEqual([]);
});
