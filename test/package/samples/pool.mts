// What a program may name of Pool. It must compile for good: only add to it.
import { EventEmitter } from 'node:events';
import { SHARE_ENV, type Worker } from 'node:worker_threads';
import { type Job, type KindStats, type LoadBalancer, Pool, type PoolOptions, type PoolRunOptions, type PoolWorker } from 'tickslice';
import { type Lab, type LabOptions, serveLab, type Watchable } from 'tickslice/lab';
import Piscina, { FixedQueue, move, type PiscinaTask, queueOptionsSymbol, type TaskQueue } from 'tickslice/piscina';

type Theirs = import('piscina').Piscina;
declare const theirs: { options: ConstructorParameters<typeof import('piscina').Piscina>[0]; run: Parameters<Theirs['run']>[1] };

const untyped: Piscina = new Piscina(theirs.options);
(await untyped.run('anything', theirs.run)).anything;
untyped satisfies Omit<Theirs, 'options' | keyof EventEmitter>;
untyped.threads satisfies Worker[];
untyped.options.maxQueue satisfies number;
untyped.run(move(new ArrayBuffer(1)), { signal: new EventEmitter(), filename: null, name: null });
untyped.run();

const loadBalancer: LoadBalancer = (task: PiscinaTask, workers: PoolWorker[]) => (task[queueOptionsSymbol] ? workers[0] : null);
const taskQueue: TaskQueue = new FixedQueue();
const options: PoolOptions = { filename: new URL('file:///task.js'), cpus: 2, env: SHARE_ENV, maxQueue: 'auto', loadBalancer, taskQueue };
const labelled: PoolRunOptions = { label: 'kind', signal: AbortSignal.abort() };
const typed = new Pool<string, number>(options);

typed.run('text', labelled) satisfies Promise<number>;
typed.run<boolean>('text') satisfies Promise<boolean>;
// @ts-expect-error: the arguments must be text.
typed.run(1);
// @ts-expect-error: the arguments must be given.
typed.run();
typed.spawn<number>('task.js') satisfies Job<number>;
(await typed.stats()).kinds satisfies Record<string, KindStats>;
typed.close({ force: true }) satisfies Promise<void>;
(await serveLab(typed satisfies Watchable, { port: 0 } satisfies LabOptions)) satisfies Lab;
