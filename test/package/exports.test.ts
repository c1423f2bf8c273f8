import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Piscina } from 'piscina';
import { expect, test } from 'vitest';
import * as library from '../../dist/index.js';
import * as lab from '../../dist/lab.js';
import * as piscina from '../../dist/piscina.js';
import * as task from '../../dist/task.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

// A name that is here has been promised to users: add to these lists, and never take from them.
test('the entry points export these values', () => {
  const ofPiscina = [
    'ArrayTaskQueue',
    'FixedQueue',
    'Piscina',
    'default',
    'isWorkerThread',
    'move',
    'queueOptionsSymbol',
    'transferableSymbol',
    'valueSymbol',
    'version',
    'workerData',
  ];
  const own = ['InputError', 'PolicyError', 'Pool', 'Scheduler', 'TaskError', 'simulate'];
  expect(Object.keys(library).sort()).toEqual([...own, ...ofPiscina].sort());
  expect(Object.keys(piscina).sort()).toEqual(ofPiscina);
  expect(Object.keys(lab)).toEqual(['serveLab']);
  expect(Object.keys(task).sort()).toEqual(['checkpoint', 'sleep', 'spawn', 'yieldCpu']);
});

test('a Scheduler and its jobs have these members', async () => {
  const scheduler = new library.Scheduler();
  await scheduler.close();
  const job = scheduler.spawn('refused.js');
  const missing = (object, names) => names.filter((name) => !(name in object));
  expect(missing(scheduler, ['ready', 'events$', 'run', 'spawn', 'stats', 'recording', 'close', 'destroy'])).toEqual(
    [],
  );
  expect(missing(job, ['pid', 'name', 'result', 'pause', 'resume', 'kill', 'stats'])).toEqual([]);
});

test('a Pool has every member of piscina, and these', () => {
  const members = (Class) => Reflect.ownKeys(Class.prototype);
  const own = ['events$', 'ready', 'runTime', 'spawn', 'stats', 'waitTime'];
  expect(new Set(members(library.Pool))).toEqual(new Set([...members(Piscina), ...own]));
});

test('programs that use every exported type compile against the built package', () => {
  const programs = readdirSync(here('samples')).filter((name) => /\.[cm]ts$/.test(name));
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--module', 'nodenext', '--types', 'node'];
  const { stdout, status } = spawnSync(here('../../node_modules/.bin/tsc'), [...flags, ...programs], {
    cwd: here('samples'),
    encoding: 'utf8',
  });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
