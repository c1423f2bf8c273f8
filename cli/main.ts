#!/usr/bin/env node
import type { Listing } from './arguments/command.ts';
import { exitOnInterrupt, finish } from './terminal/interrupt.ts';

/** A command's module is loaded only when it is asked for, so that none pays for the libraries of another. */
const COMMANDS: Listing[] = [
  {
    usage: 'run <workload>',
    summary: 'Run a workload or a task on real threads',
    load: () => import('./commands/run.ts'),
  },
  { usage: 'simulate <workload>', summary: 'Compute the exact schedule', load: () => import('./commands/simulate.ts') },
  {
    usage: 'compare [workloads..]',
    summary: 'Find the best policy for each workload',
    load: () => import('./commands/compare.ts'),
  },
  {
    usage: 'sweep <workload>',
    summary: 'Try several quanta, and recommend one',
    load: () => import('./commands/sweep.ts'),
  },
  {
    usage: 'report [workloads..]',
    summary: 'Write an HTML and PDF report',
    load: () => import('./commands/report.ts'),
  },
  {
    usage: 'lab [workload]',
    summary: 'See and change a schedule in a browser',
    load: () => import('./commands/lab.ts'),
  },
  { usage: 'stress', summary: 'Hunt for faults in preemption', load: () => import('./commands/stress.ts') },
  {
    usage: 'shell',
    summary: 'Feel a policy in a shell that is itself scheduled',
    load: () => import('./commands/shell.ts'),
  },
];

exitOnInterrupt();
// Imported late, so that Ctrl-C is already handled while the libraries load.
const { execute } = await import('./arguments/execute.ts');
await finish(await execute(COMMANDS, process.argv.slice(2)));
