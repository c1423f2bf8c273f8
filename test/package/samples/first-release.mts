// Everything that a program written against the first release may name. It must compile for good: only add to it.
import type { ResourceLimits } from 'node:worker_threads';
import type { Histogram } from 'hdr-histogram-js';
import type { Observable } from 'rxjs';
import {
  type CustomPolicy, InputError, type Job, type JobStats, type LatencySummary, type PolicyContext, PolicyError,
  type PolicyName, type ProcessEntry, type ProcessResult, type ProcessView, type Result, type RunOptions, Scheduler,
  type SchedulerEvent, type SchedulerOptions, type SchedulerStats, type SchedulingOptions, type SpawnOptions,
  type Summary, simulate, TaskError, type TaskErrorCode, type WorkloadDocument,
} from 'tickslice';
import { type Child, checkpoint, type SpawnChildOptions, sleep, spawn, yieldCpu } from 'tickslice/task';

/** What a program reads must still be there, and what it passes must still be taken. */
type Fits<Narrow extends Wide, Wide> = Narrow;
/** An optional field that has gone would fit too, so its name is checked as well. */
type Gives<Now extends Then, Then, _ extends keyof Now> = Now;
type Takes<Now, Then extends Now, _ extends keyof Now> = Then;
type Numbers<Key extends string> = Record<Key, number>;

type Status = 'ok' | 'failed' | 'killed';
type State = 'new' | 'ready' | 'running' | 'blocked' | 'paused' | 'zombie';
type Latencies<T> = { wake: T; readyWait: T; preemption?: T };
type Latency = Numbers<'count' | 'p50' | 'p90' | 'p99' | 'p999' | 'max'>;

type Row = Numbers<'pid' | 'arrivalTick' | 'waitTicks' | 'turnaroundTicks' | 'cpuTicks' | 'blockedTicks' | 'pausedTicks' | 'preemptions'> & {
  name: string; responseTicks: number | null; waitMs?: number; cpuMs?: number; admissionMs?: number; stuck?: true;
  result?: unknown; error?: { name: string; message: string; code?: string | number; stack?: string };
};
type Totals = Numbers<'meanWaitTicks' | 'meanResponseTicks' | 'meanTurnaroundTicks' | 'makespanTicks' | 'idleTicks' | 'utilization' | 'contextSwitches'> & {
  meanWaitMs?: number; lateTicks?: number; latency: Latencies<Latency>;
};
type View = Numbers<'pid' | 'priority' | 'tickets' | 'arrivalTick' | 'cpuTicks' | 'waitTicks' | 'burstLeftTicks'> & { name: string };
type Context = Numbers<'tick' | 'quantum'>;
type Policy = {
  name?: string;
  pick(ready: readonly ProcessView[], context: Context): ProcessView | undefined;
  quantum?(process: View, context: Context): number;
  preempts?(ready: View, running: View, context: Context): boolean;
};
type Scheduling = Partial<Numbers<'quantum' | 'cpus' | 'tickMs' | 'seed'>> & {
  policy?: string | URL | Policy; levels?: readonly (number | 'fcfs')[]; allotment?: number | readonly number[];
  boost?: number | null; preemptive?: boolean; tieOrder?: readonly ('io' | 'arrival' | 'expired')[];
  exactQuantum?: 'demote' | 'stay'; preempted?: 'head' | 'tail'; afterIo?: 'fresh' | 'keep';
};
type Live = Scheduling & Partial<Numbers<'minThreads' | 'maxThreads' | 'maxQueue' | 'idleTimeoutMs' | 'cpuLimitMs' | 'graceMs' | 'killGraceMs' | 'niceIncrement'>> & {
  filename?: string | URL; name?: string; checkpoints?: boolean; onStuck?: 'detach' | 'kill'; record?: boolean;
  resourceLimits?: ResourceLimits; workerData?: unknown; env?: NodeJS.Dict<string>; execArgv?: readonly string[];
};
type ForChild = Partial<Numbers<'cpuLimitMs' | 'priority' | 'tickets'>> & { name?: string; label?: string; transferList?: readonly ArrayBuffer[] };
type ForSpawn = ForChild & { signal?: AbortSignal | null };
type ForRun = ForSpawn & { filename?: string | URL };
type Entry = Partial<Numbers<'arrival' | 'count' | 'priority' | 'tickets' | 'repeat'>> & {
  name?: string; bursts?: readonly number[]; task?: string; export?: string; args?: unknown;
};
type Document = { schema?: 1; name?: string; description?: string; processes: readonly Entry[] };

export type Pinned = [
  Fits<LatencySummary, Latency>,
  Gives<ProcessResult, Row & { status: Status; finishTick: number }, keyof Row>,
  Gives<JobStats, Row & { status: Status | State; finishTick: number | null; level?: number }, keyof Row | 'level'>,
  Gives<Summary, Totals, keyof Totals>,
  Fits<SchedulerStats, Totals & Numbers<Status | 'active' | 'queued' | 'threads'> & { histograms: Latencies<Histogram> }>,
  Fits<Result, Numbers<'cpus' | 'tickMs'> & {
    schema: 1; mode: 'live' | 'simulated'; workload: string; policy: { name: string; quantum?: number };
    processes: ProcessResult[]; summary: Summary;
  }>,
  Fits<SchedulerEvent, Numbers<'tick' | 'pid' | 'level' | 'cpu'> & { type: string; name: string; state: State }>,
  Fits<'arrive' | 'dispatch' | 'expire' | 'preempt' | 'block' | 'wake' | 'pause' | 'resume' | 'exit' | 'boost' | 'idle' | 'stuck', SchedulerEvent['type']>,
  Fits<ProcessView, View>,
  Fits<PolicyContext, Context>,
  Takes<CustomPolicy, Policy, keyof Policy>,
  Fits<'fcfs' | 'rr' | 'mlfq' | 'sjf' | 'srtf' | 'hrrn' | 'priority' | 'lottery' | 'stride', PolicyName>,
  Fits<'ABORT_ERR' | `ERR_TICKSLICE_${'KILLED' | 'CPU_LIMIT' | 'HEAP_LIMIT' | 'STUCK' | 'EXIT' | 'QUEUE_FULL' | 'DEADLOCK' | 'CLOSED'}`, TaskErrorCode>,
  Takes<SchedulingOptions, Scheduling, keyof Scheduling>,
  Takes<SchedulerOptions, Live, keyof Live>,
  Takes<SpawnChildOptions, ForChild, keyof ForChild>,
  Takes<SpawnOptions, ForSpawn, keyof ForSpawn>,
  Takes<RunOptions, ForRun, keyof ForRun>,
  Takes<ProcessEntry, Entry, keyof Entry>,
  Takes<WorkloadDocument, Document, keyof Document>,
  Fits<Job<number>, {
    pid: number; name: string; result: Promise<number>; pause(): Promise<void>; resume(): void; kill(): void; stats(): JobStats;
  }>,
  Fits<Child<number>, PromiseLike<number> & Pick<Promise<number>, 'catch' | 'finally'> & { result: Promise<number>; kill(): void }>,
  Fits<InputError, Error & { name: 'InputError'; code: 'ERR_TICKSLICE_INPUT' }>,
  Fits<PolicyError, Error & { name: 'PolicyError'; code: 'ERR_TICKSLICE_POLICY' }>,
  Fits<TaskError, Error & { code: TaskErrorCode }>,
];

declare const given: { live: Live; scheduling: Scheduling; run: ForRun; spawn: ForSpawn; child: ForChild; document: Document };
const scheduler = new Scheduler(given.live);

new Scheduler().ready satisfies Promise<void>;
scheduler.events$ satisfies Observable<SchedulerEvent>;
scheduler.run() satisfies Promise<unknown>;
scheduler.run<number>(1, given.run) satisfies Promise<number>;
scheduler.spawn('task.js') satisfies Job;
scheduler.spawn<number>(new URL('file:///task.js'), 1, given.spawn) satisfies Job<number>;
scheduler.stats() satisfies Promise<SchedulerStats>;
scheduler.close() satisfies Promise<void>;
scheduler.destroy() satisfies Promise<void>;
simulate(scheduler.recording()) satisfies Result;
simulate(scheduler.recording('name'));
simulate(given.document, given.scheduling);
new InputError('message');
new PolicyError('policy', 'fault', { cause: 1 });
new TaskError('ABORT_ERR', 'message', { cause: 1 });

checkpoint();
sleep(1);
yieldCpu();
spawn('task.js') satisfies Child;
spawn<number>(new URL('file:///task.js'), 1, given.child) satisfies Child<number>;
