import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { MAX_STEPS } from '../../../runtime/loader/compile/steps.ts';
import { useLoader } from './harness.ts';
import { instrument, outcomeOf } from './instrumented.ts';

/** Each shape counts its work in `t[0]`, and would go on for hours at least. */
const SHAPES = {
  'for without a test': 'for (;;) t[0]++;',
  while: 'while (true) t[0]++;',
  'do while': 'do t[0]++; while (true);',
  'work in the test': 'while (++t[0]);',
  'continue at once': 'for (let i = 0; i >= 0; t[0]++) continue;',
  'continue with a label': 'a: while (true) for (let i = 0; i < 5; i++) { t[0]++; continue a; }',
  'continue from a batch': 'a: while (true) while (true) { t[0]++; continue a; }',
  'continue from finally': 'while (true) try { t[0]++; throw 0; } finally { continue; }',
  'a large literal bound': 'for (let i = 0; i < 1e15; i++) t[0]++;',
  'a bound of Infinity': 'const n = Infinity; for (let i = 0; i < n; i++) t[0]++;',
  'small loops, nested': `${[...'abcdefg'].map((i) => `for (let ${i} = 0; ${i} < 99; ${i}++)`).join(' ')} t[0]++;`,
  'a counter that is reset': 'for (let i = 0; i < 5; i++) { i = 0; t[0]++; }',
  'a counter that an inner loop resets': 'for (var i = 0; i < 5; i++) for (var i = 0; i < 2; i++) t[0]++;',
  'a counter that a function resets': 'function f() { i = 0; t[0]++; } for (var i = 0; i < 5; i++) f();',
  'a counter that stands still': 'for (let i = 0; i < 5; i += 0) t[0]++;',
  'a growing array': 'const a = [0]; for (const x of a) a[++t[0]] = x;',
  'a growing set': 'const s = new Set([0]); s.forEach((x) => { s.delete(x); s.add(++t[0]); });',
  'a generator': 'function* g() { for (;;) yield t[0]++; } [...g()];',
  'an iterator that is spread': 'new Set({ [Symbol.iterator]() { return this; }, next() { t[0]++; return this; } });',
  recursion: 'function f(n) { t[0]++; return n && f(n - 1) + f(n - 1); } f(60);',
  'mutual recursion': 'const f = (n) => (t[0]++, n && g(n - 1) + g(n - 1)), g = (n) => f(n); f(60);',
  'recursion of getters': 'let n = 60; const o = { get x() { t[0]++; if (n--) this.x + this.x; n++; } }; o.x;',
  'recursion of constructors': 'class A { constructor(n) { t[0]++; if (n) new A(n - 1), new A(n - 1); } } new A(60);',
  'a loop of constructors': 'class A { constructor() { t[0]++; } } for (;;) new A();',
  'recursion of fields': 'let n = 60; class A { a = (t[0]++, n--) && [new A(), new A()]; b = n++; } new A();',
  'recursion of default values': 'function f(n, a = (t[0]++, n && f(n - 1) + f(n - 1))) { return 1; } f(60);',
  'a tree of small functions': `function f0() { t[0]++; }
    ${Array.from({ length: 60 }, (_, i) => `function f${i + 1}() { f${i}(); f${i}(); }`).join(' ')} f60();`,
  'a callback of a built-in': 'function f() { t[0]++; } Array.prototype.findIndex.call({ length: 1e15 }, f);',
  'a bound method as a callback': 'const o = { f() { t[0]++; } }; [].find.call({ length: 1e15 }, o.f.bind(o));',
  'a trap of a proxy': '[].includes.call(new Proxy({}, { get: () => (t[0]++, 1e15) }), 0);',
  'awaits in a loop': 'return (async () => { for (;;) await t[0]++; })();',
  'a chain of promises': 'const f = () => Promise.resolve(t[0]++).then(f); return f();',
  'a chain of async calls': 'async function f() { await t[0]++; return f(); } return f();',
  'a chain of thenables': 'const o = { then(resolve) { t[0]++; resolve(o); } }; return o;',
};

describe('checkpoints keep coming, a bounded amount of work apart', () => {
  test.each(Object.entries(SHAPES))('%s', async (_, shape) => {
    // The count throws when no checkpoint has come, so that a failure is no hang.
    let sinceStop = 0;
    let total = 1;
    globalThis.t = {
      get 0() {
        return total;
      },
      set 0(value) {
        total = value;
        if (++sinceStop > MAX_STEPS) throw 'no checkpoint';
      },
    };
    const stop = () => {
      sinceStop = 0;
      if (total > 2 * MAX_STEPS) throw 'stopped';
    };
    expect(await outcomeOf(await instrument(shape), stop)).toEqual({ thrown: 'stopped' });
  });
});

describe('on a thread', () => {
  const setUp = useLoader();

  test.each([
    'for (;;) t[0]++;',
    'while (t[0] >= 0) t[0]++;',
    'for (let i = 0; i < n; i++) t[0]++;',
    'const f = (n) => (t[0]++, n && f(n - 1) + f(n - 1)); f(60);',
  ])('optimised code sees a word that another thread raises: %s', async (shape) => {
    const { run, word } = setUp({ 'task.mjs': `export default (t) => { const n = 1e15; ${shape} }` });
    const t = new Float64Array(new SharedArrayBuffer(8));
    const outcome = run('task.mjs', { args: t });
    while (t[0] < 3e7) await sleep(5);
    Atomics.store(word, 0, 1);
    expect(await outcome).toMatchObject({ error: { message: 'killed' }, stops: 1 });
  });

  test.each(['queueMicrotask', 'process.nextTick'])('a chain of %s reaches checkpoints', async (defer) => {
    const { value } = setUp({
      'task.mjs': `export default () => new Promise((done) => { const f = () => stops() > 999 ? done(true) : ${defer}(f); f(); })`,
    });
    expect(await value('task.mjs', { count: true })).toBe(true);
  });

  test('a kill runs finally blocks, in a batch too', async () => {
    const { value } = setUp({
      'task.mjs': 'export default () => { let n = 0; try { raise(); while (true) n++; } finally { return n > 0; } }',
    });
    expect(await value()).toBe(true);
  });
});

describe('with insertion off', () => {
  const setUp = useLoader({ checkpoints: false });

  test('a task loads as before, and never stops', async () => {
    const { run } = setUp({ 'task.ts': 'export default (n: number) => { while (n < 5000) n++; return n; }' });
    expect(await run('task.ts', { args: 0, count: true })).toMatchObject({ value: 5000, stops: 0 });
  });
});
