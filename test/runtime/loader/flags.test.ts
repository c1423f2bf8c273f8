import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { workerExecArgv } from '../../../runtime/loader/compiler.ts';

test("a worker inherits its parent's flags, but for those that it would refuse", () => {
  const script = `
    import { Worker } from 'node:worker_threads';
    import { workerExecArgv } from '${import.meta.resolve('#built/runtime/loader/compiler.js')}';
    new Worker('console.log(JSON.stringify(process.execArgv))', { eval: true, execArgv: workerExecArgv(undefined) });`;
  const refused = ['--max-old-space-size=500', '--title', 'mine', '--expose-gc', '--input-type=module'];
  const kept = ['-C', 'custom', '--no-deprecation', '--enable-source-maps'];
  const output = execFileSync(process.execPath, [...refused, ...kept, '-e', script], { encoding: 'utf8' });
  expect(JSON.parse(output).slice(1)).toEqual(kept);
});

test('flags that are given replace the inherited ones', () => {
  expect(workerExecArgv(['--no-warnings'])).toEqual(['--experimental-vm-modules', '--no-warnings']);
});
