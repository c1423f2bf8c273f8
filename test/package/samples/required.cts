// As with piscina, `require` gives the class, which is a type too.
import Piscina = require('tickslice/piscina');
import tickslice = require('tickslice');
import Default, { move, Piscina as Named, type TaskQueue } from 'tickslice/piscina';
import { type Result, Scheduler, simulate } from 'tickslice';
import { sleep } from 'tickslice/task';

export const pools: Piscina<string, number>[] = [new Piscina(), new Default(), new Named(), new tickslice.Pool()];
export const queue: TaskQueue = new Piscina.FixedQueue();
export const result: Result = simulate(new Scheduler().recording());
sleep(Piscina.workerData);
move(new ArrayBuffer(1));
