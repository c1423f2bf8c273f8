import { expect, test } from 'vitest';
import { usableCores, withPoolDefaults } from '../../../../runtime/live/pool/defaults.ts';

const IN_GROUP = { '/proc/self/cgroup': '0::/pod/app\n' };
const version1 = (quota) => ({
  '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': `${quota}\n`,
  '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
});

test.each([
  ['no cgroups', {}, 8],
  ['no quota', { '/sys/fs/cgroup/cpu.max': 'max 100000\n' }, 8],
  ['a quota of 2.5', { '/sys/fs/cgroup/cpu.max': '250000 100000\n' }, 3],
  ['a quota above the cores', { '/sys/fs/cgroup/cpu.max': '1600000 100000\n' }, 8],
  [
    'a tighter quota further out',
    {
      ...IN_GROUP,
      '/sys/fs/cgroup/pod/app/cpu.max': '400000 100000\n',
      '/sys/fs/cgroup/pod/cpu.max': '10000 100000\n',
    },
    1,
  ],
  ['a quota in version 1', version1(200_000), 2],
  ['no quota in version 1', version1(-1), 8],
])('of 8 cores, with %s', (_, files, usable) => {
  expect(usableCores((path) => files[path] ?? '', 8)).toBe(usable);
});

test.each([
  [{ cpus: 4 }, { cpus: 4, minThreads: 2, maxThreads: 64 }],
  [
    { cpus: 4, maxThreads: 1 },
    { cpus: 1, minThreads: 1, maxThreads: 1 },
  ],
  [
    { cpus: 1, minThreads: 20 },
    { cpus: 1, minThreads: 20, maxThreads: 20 },
  ],
  [{ cpus: 128 }, { maxThreads: 1024 }],
])('the threads for %j', (given, filled) => {
  expect(withPoolDefaults(given)).toMatchObject(filled);
});
