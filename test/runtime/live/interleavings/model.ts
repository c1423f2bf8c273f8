/** A dispatcher, two workers and a main thread on one CPU. They share nothing but the real protocol's transitions. */
import {
  allocateProtocol,
  BLOCKED,
  EXITED,
  KILL,
  PING,
  Protocol,
  STOP,
  STOPPED,
  WANTS,
} from '../../../../runtime/live/protocol.ts';
import type { Model } from './explore.ts';

const SLOTS = [0, 1];
const NOBODY = -1;
const VICTIM = 0;

export interface Scenario {
  /** How many times the dispatcher's timer may end a quantum. */
  quanta: number;
  /** How many times each worker may block or sleep. */
  blocks: [number, number];
  pings?: number;
  /** The next in the queue is named as successor. */
  offers?: boolean;
  /** A holder that has been asked to stop may lose its CPU before it answers, and get it back. */
  lends?: boolean;
  /** The main thread has the first worker killed, at any moment. */
  kill?: boolean;
}

export interface Plant {
  /** Stands between the protocol and its atomic steps. */
  atomics?(real): object;
  Protocol?: typeof Protocol;
  grantsEarly?: boolean;
}

// Each turn below makes one transition. The shorter the turns, the sooner equal states are seen to be equal.
function work(slot, me, protocol, choose) {
  const leave = (news) => Object.assign(me, { phase: 'leaving', news });
  if (me.phase === 'arriving') {
    protocol.want(slot);
    me.phase = 'admitted';
  } else if (me.phase === 'admitted') {
    me.phase = protocol.awaitGrant(slot, KILL) ? 'running' : 'exiting';
  } else if (me.phase === 'leaving') {
    if (me.news === STOPPED) protocol.stop(slot);
    else protocol.leave(slot, me.news);
    me.phase = me.news === BLOCKED ? 'awaiting' : 'parking';
    me.news = 0;
  } else if (me.phase === 'awaiting') {
    protocol.want(slot);
    me.phase = 'parking';
  } else if (me.phase === 'parking') {
    protocol.awaitGrant(slot);
    me.phase = 'running';
  } else if (me.phase === 'exiting') {
    protocol.exit(slot);
    me.done = true;
  } else {
    // A block or an exit passes no checkpoint, so it can come with any request standing.
    const move = choose('checkpoint', 'exit', ...(me.blocks > 0 ? ['block', 'sleep'] : []));
    if (move === 'exit') {
      me.phase = 'exiting';
    } else if (move !== 'checkpoint') {
      me.blocks--;
      if (move === 'block') leave(BLOCKED);
      else leave(BLOCKED | WANTS);
    } else {
      const requests = protocol.requests(slot);
      if (requests & KILL) {
        // It runs on, as its `finally` blocks would.
        me.thrown = true;
        protocol.answer(slot, KILL);
      } else if (requests & STOP) leave(STOPPED);
      else if (requests & PING) protocol.answer(slot, PING);
    }
  }
}

function book(slot, me, protocol) {
  const news = protocol.takeNews(slot);
  if (news & (STOPPED | BLOCKED | EXITED) && me.holder === slot) {
    if (news & STOPPED && !me.asked) throw new Error(`stale request: worker ${slot} stopped, and was not asked to`);
    me.holder = NOBODY;
    me.asked = false;
  }
  if (news & (STOPPED | BLOCKED | EXITED) && me.lender === slot) me.lender = NOBODY;
  if (news & EXITED) {
    me.ready = me.ready.filter((other) => other !== slot);
    me.exited[slot] = true;
    protocol.reset(slot);
  } else if (news & (STOPPED | WANTS)) {
    me.ready.push(slot);
  }
}

function dispatch(me, protocol, choose, plant) {
  if (me.phase === 'sleeping') {
    const hasTimer = me.holder !== NOBODY && ((me.quanta > 0 && !me.asked) || me.pings > 0);
    // A predecessor sends no signal, so here a timeout is the design. Time passes as well in a wait that takes no step.
    protocol.awaitSignal(me.successor !== NOBODY ? 0 : hasTimer ? 1 : Infinity);
    me.phase = me.successor === NOBODY ? 'gathering' : 'withdrawing';
  } else if (me.phase === 'withdrawing') {
    if (!protocol.withdraw(me.successor)) {
      me.ready.push(me.holder);
      me.holder = me.ready.shift();
      me.asked = false;
      me.handOvers++;
    }
    me.successor = NOBODY;
    me.phase = 'gathering';
  } else if (me.phase === 'gathering') {
    protocol.takeMarks(me.marks);
    if (me.kill === 'expected' && protocol.takeCommandFlag()) me.kill = 'taken';
    me.phase = 'asking';
  } else if (me.marks.length > 0) {
    const slot = me.marks.shift();
    if (!me.exited[slot]) book(slot, me, protocol);
  } else if (me.kill === 'taken') {
    if (!me.exited[VICTIM]) protocol.ask(VICTIM, KILL);
    me.kill = 'obeyed';
  } else if (me.phase === 'asking') {
    // Any turn may find that a deadline has passed, whatever woke the dispatcher.
    if (me.holder !== NOBODY && me.pings > 0 && choose(true, false)) {
      me.pings--;
      protocol.ask(me.holder, PING);
    }
    if (me.holder !== NOBODY && me.quanta > 0 && !me.asked && choose(true, false)) {
      me.quanta--;
      const successor = me.offers && me.ready.length > 0 && me.kill !== 'obeyed' ? me.ready[0] : NOBODY;
      if (successor === NOBODY) protocol.ask(me.holder, STOP);
      else protocol.offer(me.holder, successor);
      me.successor = successor;
      if (plant.grantsEarly) me.holder = NOBODY;
      else me.asked = true;
    } else if (me.lends > 0 && me.asked && me.lender === NOBODY && me.ready.length > 0 && choose(true, false)) {
      me.lends--;
      Object.assign(me, { lender: me.holder, holder: NOBODY, asked: false });
    }
    me.phase = 'granting';
  } else {
    if (me.holder === NOBODY && me.lender !== NOBODY && (me.ready.length === 0 || choose(true, false))) {
      Object.assign(me, { holder: me.lender, lender: NOBODY, asked: true });
    } else if (me.holder === NOBODY && me.ready.length > 0) {
      me.holder = me.ready.shift();
      protocol.grant(me.holder);
    }
    me.phase = 'sleeping';
    me.done = me.exited.every(Boolean) && me.kill !== 'expected';
  }
}

function command(me, protocol) {
  protocol.flagCommand();
  protocol.signal();
  me.done = true;
}

export function model({ quanta, blocks, pings = 0, kill = false, offers, lends }: Scenario, plant: Plant = {}): Model {
  const memory = allocateProtocol(SLOTS.length);
  const observer = new Protocol(memory);
  const over = (atomics) => new (plant.Protocol ?? Protocol)(memory, plant.atomics?.(atomics) ?? atomics);
  const books = {
    holder: NOBODY,
    asked: false,
    offers,
    lends: lends ? 1 : 0,
    lender: NOBODY,
    successor: NOBODY,
    handOvers: 0,
    marks: [],
    ready: [],
    exited: [false, false],
  };
  return {
    buffer: memory.buffer,
    threads: [
      {
        name: 'dispatcher',
        state: { phase: 'sleeping', ...books, quanta, pings, kill: kill ? 'expected' : 'none', done: false },
        turn: (me, atomics, choose) => dispatch(me, over(atomics), choose, plant),
      },
      ...SLOTS.map((slot) => ({
        name: `worker ${slot}`,
        state: { phase: 'arriving', blocks: blocks[slot], news: 0, thrown: false },
        turn: (me, atomics, choose) => work(slot, me, over(atomics), choose),
      })),
      { name: 'main', state: { done: !kill }, turn: (me, atomics) => command(me, over(atomics)) },
    ],
    check([dispatcher, ...workers]) {
      const running = SLOTS.filter((slot) => workers[slot].phase === 'running');
      if (running.filter((slot) => slot !== dispatcher.lender).length > 1) return 'overlap: both workers run';
      for (const slot of running) {
        const requests = observer.requests(slot);
        if (dispatcher.holder === slot && dispatcher.asked && dispatcher.successor === NOBODY && !(requests & STOP))
          return 'lost request: a stop';
        const isKilled = slot === VICTIM && dispatcher.kill === 'obeyed' && !workers[slot].thrown;
        if (isKilled && !(requests & KILL)) return 'lost request: a kill';
      }
      return undefined;
    },
  };
}
