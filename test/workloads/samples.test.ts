import { readdirSync } from 'node:fs';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { afterEach, expect, it, vi } from 'vitest';
import { InputError } from '../../runtime/errors.ts';
import { POLICY_NAMES } from '../../runtime/policies/registry.ts';
import { loadWorkload } from '../../workloads/load.ts';
import { simulateRun } from '../../workloads/simulate.ts';

const sample = (name) => fileURLToPath(new URL(`samples/${name}`, import.meta.url));
const simulated = async (name, options = { policy: 'fcfs' }) =>
  simulateRun((await loadWorkload(sample(name))).workload, options).result;
const waits = ({ processes }) => Object.fromEntries(processes.map((row) => [row.name, row.waitTicks]));
const pipe = (chunks) => vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from(chunks));

afterEach(() => vi.restoreAllMocks());

it.each(readdirSync(sample('same')))('same/%s is the clean table', async (name) => {
  expect(waits(await simulated(`same/${name}`))).toEqual({ P1: 0, P2: 7, P3: 10, P4: 18 });
});

it.each([
  ['clean.csv', []],
  [
    'no-header.txt',
    ['line 1: there is no header, so the columns were read as name, arrival, burst. If they are not, use --columns'],
  ],
  ['other-column-order.csv', ['line 1: the column "memSize" is not used']],
])('same/%s has the notes %j', async (name, notes) => {
  const file = sample(`same/${name}`);
  expect((await loadWorkload(file)).notes).toEqual(notes.map((note) => `${file}, ${note}`));
});

it('gives the answers of other/', async () => {
  expect(waits(await simulated('other/decimals.csv'))).toEqual({ P1: 0, P2: 7.6, P3: 11 });
  expect(await simulated('other/with-io.csv')).toMatchObject({
    workload: 'with-io',
    processes: [
      { waitTicks: 2, finishTick: 10 },
      { waitTicks: 2, finishTick: 7 },
    ],
  });
  for (const policy of POLICY_NAMES) {
    const { summary } = await simulated('other/idle-gap.csv', { policy });
    expect(summary).toMatchObject({ meanWaitTicks: 0, makespanTicks: 17, idleTicks: 12 });
  }
  expect(waits(await simulated('other/huge-bursts.csv'))).toEqual({ 1: 0, 2: 9e12 });
  await expect(simulated('other/huge-bursts.csv', { policy: 'rr', quantum: 1 })).rejects.toThrow('100,000,000 slices');
});

it.each([
  ['refused/missing-burst.csv', ', line 3: "burst" is missing'],
  ['refused/misspelt-key.json', ', line 1: processes[0].arival is an unknown key: did you mean "arrival"?'],
  ['refused/negative-burst.csv', ', line 3: "burst" must be more than 0, not -4'],
  ['refused/no-burst-column.csv', ', line 1: there is no burst column among "name", "arrival" and "priority"'],
  ['refused/wrong-count.txt', ', line 1: the count says 4 processes, but the table has 3'],
  ['refused/zero-burst.csv', ', line 2: "burst" must be more than 0, not 0'],
  ['absent.csv', ': no such file, and no such shipped workload (workload1'],
  ['same', ': this is a folder'],
])('refuses %s', async (name, message) => {
  const error = await loadWorkload(sample(name)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(sample(name) + message);
});

it('reads standard input, even where a chunk ends inside a character', async () => {
  pipe([...Buffer.from('name,burst\nZoë,3')].map((byte) => Buffer.of(byte)));
  expect((await loadWorkload('-')).workload).toMatchObject({ name: 'stdin', processes: [{ name: 'Zoë' }] });
});

it('stops reading an endless input at the limit', async () => {
  const chunk = Buffer.alloc(2 ** 20);
  pipe(
    (function* () {
      for (;;) yield chunk;
    })(),
  );
  await expect(loadWorkload('-')).rejects.toThrow('standard input is larger than the limit of 64 MiB');
});
