import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { workspace } from './program.ts';

const { folder, tickslice, json, read } = workspace();
// Version 0.1.0 wrote these files, and they are never to be written again.
cpSync(new URL('samples/0.1.0', import.meta.url), folder, { recursive: true });
const stored = (name) => JSON.parse(read(name));

const TASK = 'count args export';
const TUNING = 'cpus tick-ms levels allotment boost preemptive seed tie-order exact-quantum preempted after-io';
const LIVE = 'cpu-limit-ms grace-ms on-stuck max-threads max-heap-mb checkpoints';
const EXPERIMENT = `simulated repeat policy ${TASK} ${TUNING} ${LIVE} json`;
const SWITCHES = ['preemptive', 'checkpoints', 'json', 'explain', 'simulated'];

describe('what version 0.1.0 had', () => {
  it.each([
    ['run <workload>', `${TASK} policy quantum ${TUNING} ${LIVE} json svg trace hgrm csv record`],
    ['simulate <workload>', `policy quantum ${TUNING} explain json svg trace hgrm csv`],
    ['compare [workloads..]', `policies quantum ${EXPERIMENT}`],
    ['sweep <workload>', `quanta ${EXPERIMENT}`],
    ['report [workloads..]', `policies quanta quantum ${EXPERIMENT} out from`],
    ['stress', 'seed duration preemptions processes policy round json'],
    ['shell', `policy quantum ${TUNING}`],
  ])('%s keeps its flags, and each takes a value only if it did', async (usage, flags) => {
    const [name] = usage.split(' ');
    expect((await tickslice(`${name} --help`)).stdout).toContain(`tickslice ${usage} [options]`);
    const { default: command } = await import(`../../cli/commands/${name}.ts`);
    for (const flag of flags.split(' ')) {
      const spec = command.flags[flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase())];
      expect(spec, flag).toBeDefined();
      expect('parse' in spec, flag).toBe(!SWITCHES.includes(flag));
    }
  });

  it('its recording gives every figure of the result that it gave then', async () => {
    expect(await json('simulate recording.json')).toMatchObject(stored('simulated-result.json'));
  });

  it('a live result keeps every field, with its type, and the tasks their values', async () => {
    const fields = (value, path = '') =>
      typeof value === 'object' && value !== null
        ? Object.entries(value).flatMap(([key, inner]) => fields(inner, `${path}.${key}`))
        : [`${path}: ${typeof value}`];
    const [then, now] = [stored('live-result.json'), await json('run mixed')];
    expect(fields(now)).toEqual(expect.arrayContaining(fields(then)));
    expect(now.processes[0].result).toEqual(then.processes[0].result);
  });

  it("its report's results open whole, and are drawn again", async () => {
    const { code, stdout } = await tickslice('report --from results.json --out again --json');
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject(stored('results.json'));
    expect(read('again/report.html')).toContain('tickslice report table.csv --quanta 2,8');
  });
});
