import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { taskFolder } from '../runtime/live/support.ts';

const { folder, task } = taskFolder();

test("the README's program gets its short answer beside long tasks, and ends", async () => {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(process.cwd(), join(folder, 'node_modules/tickslice'), 'junction');
  for (const [, name, code] of readFileSync('README.md', 'utf8').matchAll(/```js\n\/\/ (\S+)\n(.*?)```/gs)) {
    task(code, name);
  }
  const output = await promisify(execFile)(process.execPath, ['app.mjs'], { cwd: folder, timeout: 50_000 });
  expect(output).toEqual({ stdout: '5050\n', stderr: '' });
});
