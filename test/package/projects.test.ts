// Ordinary projects that work with piscina, with the one import changed.
import { expect, test } from 'vitest';
import { project } from './project.ts';

const app = (body) => `import Piscina from 'tickslice/piscina';
  import { Scheduler } from 'tickslice';
  import { once } from 'node:events';
  import { resolve } from 'node:path';
  import { SHARE_ENV } from 'node:worker_threads';
  ${body}`;

/** Prints what one task returns. */
const runs = (file, options = '') =>
  app(`console.log(await new Piscina({ filename: resolve('${file}'), ${options} }).run(1));`);

async function printed(files, flags = [], env = {}) {
  const { code, stdout, stderr } = await project(files).node([...flags, 'app.mjs'], env);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

/** The same flags on the command line, and then in NODE_OPTIONS. */
const withFlags = async (files, flags) => [
  await printed(files, flags),
  await printed(files, [], { NODE_OPTIONS: flags.join(' ') }),
];

test('an ES module task imports both kinds of module, and awaits at its top level', async () => {
  const files = {
    'app.mjs': runs('task.mjs'),
    'task.mjs': "import a from './a.mjs'; import b from './b.cjs'; await null; export default (n) => n + a + b;",
    'a.mjs': 'export default 10;',
    'b.cjs': "module.exports = require('./c.json');",
    'c.json': '100',
  };
  expect(await printed(files)).toBe('111');
});

test.each([
  ['task', 'task.js'],
  ['folder', 'folder/index.js'],
])('the filename %s finds %s', async (filename, file) => {
  expect(await printed({ 'app.mjs': runs(filename), [file]: 'module.exports = (n) => n + 1;' })).toBe('2');
});

test('--conditions chooses among the exports of a package', async () => {
  const files = {
    'app.mjs': runs('task.mjs'),
    'task.mjs': "import a from 'pkg'; import b from './b.cjs'; export default () => a + ' ' + b;",
    'b.cjs': "module.exports = require('pkg');",
    'node_modules/pkg/package.json': '{ "exports": { "custom": "./custom.js", "default": "./plain.js" } }',
    'node_modules/pkg/custom.js': "module.exports = 'custom';",
    'node_modules/pkg/plain.js': "module.exports = 'plain';",
  };
  expect(await withFlags(files, ['--conditions=custom'])).toEqual(['custom custom', 'custom custom']);
});

test('--require, --import and --no-deprecation reach the threads', async () => {
  const files = {
    'app.mjs': runs('task.mjs'),
    'task.mjs': 'export default () => [globalThis.required, globalThis.imported, process.noDeprecation].join();',
    'required.cjs': 'globalThis.required = 1;',
    'imported.mjs': 'globalThis.imported = 2;',
  };
  const flags = ['--require', './required.cjs', '--import', './imported.mjs', '--no-deprecation'];
  expect(await withFlags(files, flags)).toEqual(['1,2,true', '1,2,true']);
});

test.each([
  ['mjs', 'export default'],
  ['cjs', 'module.exports ='],
])("--enable-source-maps applies the map of a task's .%s file", async (extension, exported) => {
  // Every place on the first line comes from line 41.
  const map = { version: 3, sources: ['original.ts'], names: [], mappings: 'AAwCA' };
  const files = {
    'app.mjs': app(
      `await new Piscina({ filename: resolve('task.${extension}') }).run().catch((e) => console.log(e.stack));`,
    ),
    [`task.${extension}`]: `${exported} () => { throw new Error('x'); };\n//# sourceMappingURL=task.map`,
    'task.map': JSON.stringify(map),
  };
  for (const stack of await withFlags(files, ['--enable-source-maps'])) expect(stack).toContain('original.ts:41');
});

test.each(['module', 'commonjs'])("tsx resolves the project's paths in a task of type %s", async (type) => {
  const files = {
    'app.mjs': runs('task.ts'),
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
    'task.ts': "import { ten } from '@lib/ten'; export default (n: number) => n + ten;",
    'lib/ten.ts': 'export const ten: number = 10;',
    // tsx registers itself on the main thread alone.
    'register.mjs':
      "import * as esm from 'tsx/esm/api'; import * as cjs from 'tsx/cjs/api'; esm.register(); cjs.register();",
  };
  const { code, stdout } = await project(files).node(['--import', './register.mjs', 'app.mjs']);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '11' });
});

test.each(['Piscina', 'Scheduler'])('SHARE_ENV shares the environment both ways in a %s', async (Class) => {
  const files = {
    'app.mjs': app(`const pool = new ${Class}({ filename: resolve('task.cjs'), env: SHARE_ENV });
      process.env.DOWN = 'down';
      console.log(await pool.run(), process.env.UP);`),
    'task.cjs': "module.exports = () => { process.env.UP = 'up'; return process.env.DOWN; };",
  };
  expect(await printed(files)).toBe('down up');
});

test('maxQueue refuses what is beyond it, and the pool says when to go on', async () => {
  const files = {
    'app.mjs':
      app(`const pool = new Piscina({ filename: resolve('task.cjs'), minThreads: 1, maxThreads: 1, maxQueue: 4 });
      const [full, drained] = [once(pool, 'needsDrain'), once(pool, 'drain')];
      const results = Promise.allSettled(Array.from({ length: 300 }, () => pool.run()));
      await full;
      console.log(pool.needsDrain, pool.queueSize, (await results).filter(({ value }) => value).length);
      await drained;`),
    'task.cjs': 'module.exports = () => true;',
  };
  expect(await printed(files)).toBe('true 4 5');
});

test("a task's messages come in order", async () => {
  const files = {
    'app.mjs': app(`const pool = new Piscina({ filename: resolve('task.cjs') });
      pool.on('message', console.log);
      await pool.run();`),
    'task.cjs': `const { parentPort } = require('node:worker_threads');
      module.exports = () => { parentPort.postMessage({ done: 1 }); parentPort.postMessage(null); };`,
  };
  expect(await printed(files)).toBe('{ done: 1 }\nnull');
});

test('minThreads load the task before it is first called', async () => {
  const files = {
    'app.mjs': app(`const loads = new Int32Array(new SharedArrayBuffer(4));
      const pool = new Piscina({ filename: resolve('task.mjs'), minThreads: 2, maxThreads: 2, workerData: loads });
      while (Atomics.load(loads, 0) < 2) await new Promise((resolve) => setTimeout(resolve, 5));
      console.log(await pool.run());`),
    'task.mjs': `import { workerData } from 'tickslice/piscina';
      Atomics.add(workerData, 0, 1);
      export default () => workerData[0];`,
  };
  expect(await printed(files)).toBe('2');
});

test("a throw in the callback of an earlier task's connection settles the later task, and close returns", async () => {
  const files = {
    'app.mjs': app(`import { createServer } from 'node:net';
      const server = createServer((socket) => socket.on('error', () => {}).pipe(socket)).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const pool = new Piscina({ filename: resolve('task.cjs'), maxThreads: 1, workerData: server.address().port });
      console.log(await pool.run('good'), await pool.run('bad').catch(({ message }) => message));
      await pool.close();
      server.close();`),
    'task.cjs': `let socket, answer;
      module.exports = (text) => new Promise((resolve) => {
        socket ??= require('node:net').connect(require('node:worker_threads').workerData, '127.0.0.1').on('data', (data) => {
          if (String(data) === 'bad') throw new Error('refused');
          answer(String(data));
        });
        answer = resolve;
        socket.write(text);
      });`,
  };
  const stderr = expect.stringContaining('task.cjs threw after it had ended: refused');
  expect(await project(files).node(['app.mjs'])).toEqual({ code: 0, stdout: 'good refused', stderr });
});
