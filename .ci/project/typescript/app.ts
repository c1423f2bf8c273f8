import { Pool, type Result, Scheduler, simulate } from 'tickslice';
import { pool } from './required.cjs';

const exact: Result = simulate({ processes: [{ bursts: [3] }, { bursts: [1] }] }, { policy: 'fcfs' });
const imported: Pool<{ to: number }, number> = pool;
const total: number = await imported.run({ to: 1000 });
console.log(JSON.stringify([exact.summary.meanWaitTicks, total, pool instanceof Pool]));

// @ts-expect-error: this would pass if the types had not resolved.
export const wrong = () => new Scheduler({ quantum: 'long' });
