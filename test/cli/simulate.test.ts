import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../workloads/simulate.ts';
import { OBEYED, workspace } from './program.ts';

const { folder, start, tickslice, json, read, write } = workspace();

const TABLE = 'name,arrival,burst\nP1,0,5\nP2,2,3\n';
write('table.csv', TABLE);

describe('the program', () => {
  it('lists its commands, and gives each its flags and examples', async () => {
    expect((await tickslice('')).stdout).toContain('tickslice simulate <workload>');
    const { code, stdout } = await tickslice('simulate --help');
    expect(code).toBe(0);
    expect(stdout).toMatch(/--tie-order[\s\S]*Examples:\n {2}tickslice simulate/);
  });

  it('prints its version', async () => {
    expect((await tickslice('--version')).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  });

  it.each([
    ['simulat workload1', 'unknown command "simulat": did you mean simulate?'],
    ['simulate', 'simulate needs a workload'],
    ['simulate absent.csv', 'absent.csv: no such file'],
    ['simulate workload1 --policy best', 'unknown policy "best"'],
    ['simulate workload1 --policy ./absent.ts', 'absent.ts does not exist'],
    ['simulate workload1 --tick-ms 2h', '--tick-ms must be'],
    ['simulate workload1 --tie-order io,io,arrival', '--tie-order must list io, arrival and expired'],
    ['simulate workload1 --allotment 1,2,3', '--allotment has 3 entries for 2 levels'],
    ['simulate workload1 --csv absent/a.csv', '--csv: cannot write absent/a.csv: its folder does not exist'],
    ['simulate table.csv --csv ./table.csv', '--csv: ./table.csv is also an input'],
    ['simulate workload1 --trace same --csv same', '--csv: same is also the file of --trace'],
    ['simulate \x1b[2J.csv --json', '\\u001b[2J.csv: no such file'],
  ])('refuses %j with one message and exit code 2', async (line, message) => {
    const { code, stdout, stderr } = await tickslice(line);
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(/^tickslice: .*\n$/);
    expect(stderr).toContain(message);
  });
});

describe('simulate', () => {
  it("prints the library's result as JSON, and its notes on standard error", async () => {
    const document = { name: 'w', processes: [{ count: 3, bursts: [7, 2, 1] }] };
    const line = 'simulate - --policy rr --quantum 2500us --seed 4 --json';
    const { code, stdout, stderr } = await tickslice(line, { input: JSON.stringify(document) });
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toEqual(simulate(document, { policy: 'rr', quantum: 2.5 }));
    expect(stderr).toMatch(/^note: --seed has no effect on rr/);
  });

  it('prints the charts, the table and the means, with no colour in a pipe', async () => {
    const { stdout } = await tickslice('simulate table.csv --policy rr --quantum 2', { env: { FORCE_COLOR: '1' } });
    expect(stdout).toContain('│ P1 │ P2 │ P1 │ P2 │ P1 │\n0    2    4    6    7    8\n');
    expect(stdout).toMatch(/^P2 +2 +7 +3 +2 +0 +5 +1$/m);
    expect(stdout).toContain('mean wait 2.5 ticks');
    expect(stdout).not.toMatch(OBEYED);
  });

  it('explains each decision, in text and in JSON', async () => {
    write('odd.json', { processes: [{ bursts: [5] }, { name: 'a\ntick 9: \x1b[1m', arrival: 2, bursts: [3] }] });
    const line = 'simulate odd.json --policy rr --quantum 2 --explain';
    const { stdout } = await tickslice(line);
    expect(stdout).toMatch(/^ {2}tie .*--tie-order io,expired,arrival/m);
    expect(stdout).not.toMatch(OBEYED);
    const ticks = [...stdout.matchAll(/^tick (\d+):/gm)].map(([, tick]) => Number(tick));
    expect(ticks).toEqual([0, 2, 4, 6, 7, 8]);
    expect((await json(line)).decisions.map(({ tick }) => tick)).toEqual(ticks);
  });

  it("takes a user's TypeScript policy, and keeps what it logs out of the JSON", async () => {
    const pick = "pick(ready: object[]) { console.log('picking'); return ready.at(this.#place); }";
    write('last.ts', `export default new (class { #place: number = -1; ${pick} })();`);
    const { stdout, stderr } = await tickslice('simulate - --policy ./last.ts --json', { input: 'A 0 2\nB 0 3\n' });
    const { policy, processes } = JSON.parse(stdout);
    expect([policy.name, ...processes.map(({ waitTicks }) => waitTicks)]).toEqual(['last', 3, 0]);
    expect(stderr).toContain('picking');
  });

  it('exits with 1 if a policy breaks its contract', async () => {
    write('bad.mjs', 'export default { pick: () => ({ pid: 99 }) };');
    const { code, stderr } = await tickslice('simulate table.csv --policy ./bad.mjs');
    expect(code).toBe(1);
    expect(stderr).toMatch(/^tickslice: policy "bad" picked pid 99.*\n$/);
  });

  it('writes every export', async () => {
    const { code } = await tickslice('simulate table.csv --json --svg a.svg --trace a.json --hgrm a.hgrm --csv a.csv');
    expect(code).toBe(0);
    expect(read('a.svg')).toMatch(/<svg[\s\S]*P2/);
    expect(JSON.parse(read('a.json')).traceEvents).toContainEqual(expect.objectContaining({ name: 'P2', ts: 5000 }));
    expect(read('a.hgrm')).toMatch(/Total count += +2\]/);
    expect(read('a.csv')).toContain('\r\n2,P2,ok,2,8,3,');
  });

  it('ends quietly, and still writes its files, when the reader has gone', async () => {
    write('many.json', { processes: [{ count: 20_000, bursts: [1] }] });
    const { child, finished, printed } = start('simulate many.json --json --csv many.csv');
    await printed('"processes"');
    child.stdout.destroy();
    expect(await finished).toMatchObject({ code: 0, stderr: 'wrote many.csv\n' });
    expect(read('many.csv').split('\n')).toHaveLength(20_002);
  });

  it('stops at Ctrl-C in the middle of a simulation', async () => {
    write('endless.mjs', "export default { pick() { console.error('thinking'); for (;;); } };");
    const { child, finished, printed } = start('simulate table.csv --policy ./endless.mjs --csv never.csv');
    await printed('thinking');
    child.kill('SIGINT');
    expect(await finished).toEqual({ code: 130, stdout: '', stderr: 'thinking\ntickslice: interrupted\n' });
    expect(existsSync(join(folder, 'never.csv'))).toBe(false);
  });

  it('loads no library that it does not use', async () => {
    const hook = 'export function load(url, context, next) { process._rawDebug(url); return next(url, context); }';
    write('hooks.mjs', hook);
    write('watch.mjs', "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);");
    const { stderr } = await tickslice('simulate workload1', { node: ['--import', './watch.mjs'] });
    expect(stderr).toContain('/runtime/simulator/');
    const libraries = new Set(stderr.match(/(?<=node_modules\/)[^/]+/g));
    const ofYargs = JSON.parse(execSync('npm query --package-lock-only "#yargs *"', { encoding: 'utf8' })).map(
      ({ name }) => name,
    );
    const needed = ['yargs', ...ofYargs, 'hdr-histogram-js', 'pure-rand'];
    expect([...libraries].filter((library) => !needed.includes(library))).toEqual([]);
  });
});

describe('on a terminal', () => {
  // Node has no pseudo-terminals, so the streams are told that they are one.
  const terminal = 'Object.assign(stream, { isTTY: true, columns: 44 })';
  write('terminal.mjs', `for (const stream of [process.stdout, process.stderr]) ${terminal};`);
  const node = ['--import', './terminal.mjs'];

  it('there is colour', async () => {
    expect((await tickslice('simulate workload2', { node, env: { TERM: 'xterm' } })).stdout).toContain('\x1b[36m▇');
  });

  it('NO_COLOR turns it off, and the width is respected', async () => {
    const { stdout } = await tickslice('simulate workload2 --explain', { node, env: { TERM: 'xterm', NO_COLOR: '1' } });
    expect(stdout).not.toMatch(OBEYED);
    expect(Math.max(...stdout.split('\n').map((line) => line.length))).toBe(44);
  });
});
