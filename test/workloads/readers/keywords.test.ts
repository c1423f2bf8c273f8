import { expect, it } from 'vitest';
import { read, summary } from './helpers.ts';

const PROCESSES = 'process name P1 arrival 0 burst 8\nprocess name P2 arrival 1 burst 4\n';

it.each([
  PROCESSES,
  `processcount 2 # two\r\nrunfor 20\r\nuse fcfs\r\n#quantum 2\r\n${PROCESSES}end\r\n`,
  `${PROCESSES}use rr\nquantum 2`,
  'PROCESS\tNAME P1   BURST 8  ARRIVAL 0 # first\n\nProcess Name P2 Arrival 1 Burst 4# second\nEND',
  'process P1 arrival=0, burst=8 ms\nprocess name: "P2" arrival: 1,0 burst: 4 ms',
  'Process Name Arrival Burst 1\nP1 0 8\nP2 1 4',
])('reads %j', async (text) => {
  expect(await summary(text)).toBe('P1 0 8; P2 1 4');
});

it('reads I/O and the optional keys, and takes no process for a total', async () => {
  const text = 'process name A arrival 0 burst 3 io 2 burst 4 priority 5\nprocess name total arrival 1 burst 2.5';
  expect((await read(text)).workload.processes).toMatchObject([
    { bursts: [3, 2, 4], priority: 5 },
    { name: 'total', bursts: [2.5] },
  ]);
});

it.each([
  ['', {}],
  ['use RR\nquantum 2,5\n', { policy: 'rr', quantum: 2.5 }],
  ['use sjf\n', { policy: 'srtf' }],
])('gives the settings of %j', async (lines, settings) => {
  expect((await read(lines + PROCESSES)).settings).toEqual(settings);
});

it.each([
  [`processcount 3\n${PROCESSES}`, 'line 1: "processcount" is "3", but the file has 2'],
  [`use ./evil.js\n${PROCESSES}`, 'line 1: "use" must be one of fcfs, rr'],
  [`quantum 0\n${PROCESSES}`, 'line 1: "quantum" must be a number of ticks above 0'],
  [`quantum 1,250\n${PROCESSES}`, 'line 1: "quantum" must be'],
  [`quantom 2\n${PROCESSES}`, 'line 1: "quantom" is an unknown keyword: did you mean "quantum"?'],
  [`use rr\nuse fcfs\n${PROCESSES}`, 'line 2: "use" is given twice'],
  [`use rr\nend\n${PROCESSES}`, 'line 3: "process name P1 arrival 0 burst 8" comes after "end"'],
  [`${PROCESSES}process name P3 arrival 1 burst`, 'line 3: each key needs one value'],
  [`${PROCESSES}process name P3 arival 1 burst 2`, 'line 3: "arrival" is missing'],
  [`${PROCESSES}process name P3 arrival 1 arrival 2`, 'line 3: "arrival" is given twice'],
  [`${PROCESSES}process name P3 arrival 1 burst -2`, 'line 3: "burst" must be more than 0'],
])('refuses %j', async (text, message) => {
  await expect(read(text)).rejects.toThrow(`in, ${message}`);
});
