import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { workspace } from './program.ts';

const { folder, tickslice, json, read, write } = workspace();
cpSync(new URL('../workloads/samples/courses', import.meta.url), folder, { recursive: true });
write('other.in', read('keywords.in').replace('use rr', 'use sjf').replace('quantum 3', 'quantum 4'));

it.each([
  ['exercise.xlsx --policy fcfs', { P1: 5, P2: 0, P3: 8 }],
  ['exercise.xlsx --policy fcfs --sheet Processes', { P1: 5, P2: 0, P3: 8 }],
  ['phrases-in-headings.md --policy fcfs', { P1: 5, P2: 0, P3: 8 }],
  ['units-in-words.txt --policy fcfs', { P1: 5, P2: 0, P3: 8 }],
  ['keywords.in', { P1: 6, P2: 7, P3: 5 }],
  ['keywords.in --policy fcfs', { P1: 5, P2: 0, P3: 8 }],
  [
    'name-priority-burst.txt --columns name,priority,burst --policy priority --priority-order high',
    { T1: 14, T2: 0, T3: 8, T4: 26 },
  ],
  ['queues.csv --policy mlq --levels 2,fcfs', { P1: 3, P2: 10, P3: 3, P4: 0 }],
])('simulate %s', async (line, waits) => {
  const { processes } = await json(`simulate ${line}`);
  expect(Object.fromEntries(processes.map((row) => [row.name, row.waitTicks]))).toEqual(waits);
});

it.each([
  ['rm', [{ name: 'logger#1', finishTick: 8 }]],
  ['edf', []],
])('periodic.csv has 12 releases, and under %s the misses %j', async (policy, misses) => {
  const { processes } = await json(`simulate periodic.csv --policy ${policy}`);
  expect(processes).toHaveLength(12);
  expect(processes.filter(({ missed }) => missed)).toMatchObject(misses);
});

it.each([
  ['exercise.xlsx --columns name,size', '--columns has the unknown column "size"'],
  ['workload1 --sheet 2', '--sheet goes with the file of a table'],
])('refuses simulate %s', async (line, message) => {
  expect(await tickslice(`simulate ${line}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

describe("a file's settings", () => {
  const settingsOf = ({ policy }) => `${policy.name} ${policy.quantum ?? ''}`.trim();

  it.each([
    ['run keywords.in', ['rr 3']],
    ['run keywords.in --quantum 5', ['rr 5']],
    ['sweep keywords.in --simulated --quanta 1,2', ['rr 1', 'rr 2']],
    ['compare keywords.in --simulated --policies rr --quantum 2', ['rr 2']],
    ['compare keywords.in other.in workload1 --simulated --policies rr', ['rr 3', 'rr 4', 'rr 10']],
    ['compare other.in --simulated', ['fcfs', 'rr 4', 'mlfq 4', expect.stringMatching(/^srtf/)]],
  ])('apply in %s', async (line, expected) => {
    const document = await json(line);
    expect((document.runs ?? [document]).map(settingsOf)).toEqual(expected);
  });

  it('apply in a report, unless the files disagree', async () => {
    const { settings } = await json('report keywords.in --simulated --quanta 1');
    const compared = settings.filter(({ experiments }) => experiments.includes('compare'));
    expect(compared.map(settingsOf)).toEqual(['fcfs', 'rr 3', 'mlfq 3']);
    expect((await tickslice('report keywords.in other.in --simulated')).stderr).toContain('3 and 4: give --quantum');
  });

  it('are named in a note', async () => {
    const { stderr } = await tickslice('simulate keywords.in --quantum 2');
    expect(stderr).toContain('note: keywords.in: its policy rr is used, and its quantum 3 gives way to --quantum\n');
    expect(stderr).not.toContain('has no effect');
    expect((await tickslice('simulate keywords.in --policy fcfs')).stderr).toContain('quantum 3 has no effect on fcfs');
  });
});
