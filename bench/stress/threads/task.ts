/** The stress tester's task. It is loaded as any user's module is, and its checkpoints are inserted. */
import { AsyncResource } from 'node:async_hooks';
import { stat } from 'node:fs/promises';
import { setImmediate, setTimeout as wait } from 'node:timers/promises';
import { sleep, spawn, yieldCpu } from 'tickslice/task';
import { clockMs } from '../../../runtime/clock.ts';
import { thisThread } from '../../../runtime/live/worker/index.ts';
import { Board, Own } from '../board.ts';
import { type Answer, type Block, nameOf, type Orders, PLANNED_ERROR, type Script } from './script.ts';
import { afterOneStep } from './sequence.ts';

const SIGHTING_EVERY_MS = 0.1;
const SLOW_STEP_EVERY = 100;
const SLOW_STEP_MS = 0.2;
/** A sleep this short is over before the thread has parked. */
const NAP_MS = 0.02;
/** For the rounding of two clock readings. */
const SLACK_MS = 0.001;

/** This belongs to the first task on the thread, as a connection does that later tasks reuse. */
let connection: AsyncResource | undefined;

export class Performer {
  protected readonly board: Board;
  protected readonly script: Script;
  readonly #id: number;
  readonly #own: Int32Array;
  readonly #answer: Answer;
  #lastMs = clockMs();
  #reported = { atMs: 0, runners: 0 };

  constructor({ id, script, board }: Orders) {
    this.board = new Board(board);
    this.script = script;
    this.#id = id;
    this.#own = this.board.own(id);
    this.#answer = { steps: 0, value: script.start | 0, shortSleeps: 0, children: [] };
  }

  async perform(): Promise<Answer> {
    const { steps, blocks, blockEvery, ending } = this.script;
    const answer = this.#answer;
    connection ??= new AsyncResource('connection');
    try {
      Atomics.store(this.#own, Own.entered, 1);
      Atomics.notify(this.#own, Own.entered);
      const children = this.#spawnChildren();
      while (answer.steps < steps && (steps === Infinity || !this.board.isWindingDown)) {
        this.#step(this.#lingerMs());
        answer.value = afterOneStep(answer.value);
        if (++answer.steps % blockEvery !== 0 || blocks.length === 0) continue;
        this.before('block');
        const pending = this.#block(blocks[(answer.steps / blockEvery) % blocks.length] as Block);
        if (pending) await pending;
      }
      if (children) answer.children = await children;
      if (ending !== 'return')
        this.board.tally(ending === 'exit' ? 'threadExit' : ending === 'lateThrow' ? ending : 'throw');
      if (ending === 'throw') throw this.#error();
      if (ending === 'crash') await this.#crash();
      if (ending === 'lateThrow') await connection.runInAsyncScope(() => this.#crash());
      if (ending === 'exit') {
        this.before('exit');
        process.exit(1);
      }
      return answer;
    } finally {
      Atomics.store(this.#own, Own.unwound, 1);
      Atomics.notify(this.#own, Own.unwound);
      this.#cleanUp();
      this.before('exit');
    }
  }

  /** For a racer, which has no checkpoints but its own. */
  protected before(_move: 'step' | 'block' | 'exit'): void {}

  #lingerMs(): number {
    const { steps, stuckMs, hasSlowSteps } = this.script;
    if (stuckMs > 0 && this.#answer.steps === steps >> 1) {
      this.board.tally('stuck');
      return stuckMs;
    }
    return hasSlowSteps && this.#answer.steps % SLOW_STEP_EVERY === 0 ? SLOW_STEP_MS : 0;
  }

  #step(lingerMs: number): void {
    this.before('step');
    const runners = this.board.step(this.#id, lingerMs, this.script.computes, thisThread.word);
    const nowMs = clockMs();
    if (runners > this.#reported.runners || nowMs - this.#reported.atMs >= SIGHTING_EVERY_MS) {
      this.board.report(this.#id, runners, this.#lastMs, nowMs);
      this.#reported = { atMs: nowMs, runners };
    }
    this.#lastMs = nowMs;
  }

  #block(block: Block): Promise<unknown> | undefined {
    if (block === 'timer') return wait(1);
    if (block === 'file') return stat(process.execPath);
    if (block === 'atomics') return void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.3);
    if (block === 'immediate' || block <= NAP_MS) this.board.tally('wakeAtParking');
    if (block === 'immediate') return setImmediate();
    const dueMs = clockMs() + block;
    if (block === 0) yieldCpu();
    else sleep(block);
    if (clockMs() < dueMs - SLACK_MS) this.#answer.shortSleeps++;
    return undefined;
  }

  #spawnChildren(): Promise<Answer['children']> | undefined {
    if (this.script.children.length === 0) return undefined;
    this.board.tally('storm');
    return Promise.all(
      this.script.children.map((script, index) => {
        const orders: Orders = { id: this.#id + 1 + index, script, board: this.board.buffer };
        return spawn<Answer>(import.meta.url, orders, { label: nameOf(orders.id) }).then(
          ({ value }) => value,
          (error: Error) => error.message,
        );
      }),
    );
  }

  #cleanUp(): void {
    const { steps, sleepMs } = this.script.cleanUp;
    if (sleepMs !== undefined) this.#block(sleepMs);
    for (let step = 0; step < steps; step++) this.#step(0);
  }

  #crash(): Promise<never> {
    return new Promise(() => {
      setTimeout(() => {
        throw this.#error();
      });
    });
  }

  #error(): Error {
    return Object.assign(new Error(`${nameOf(this.#id)} threw, as planned`), { code: PLANNED_ERROR });
  }
}

export default function perform(orders: Orders): Promise<Answer> {
  return new Performer(orders).perform();
}
