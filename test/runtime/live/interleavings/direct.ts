/**
 * On one CPU, the main thread lets a task start directly, and may then send a rival. With `early`, a new permit can wait.
 * With `followers`, the permit covers a batch, which the main thread may recall.
 */
import { allocateProtocol, BLOCKED, EXITED, Protocol, WANTS } from '../../../../runtime/live/protocol.ts';
import type { Model } from './explore.ts';

const [DIRECT, RIVAL, NOBODY] = [0, 1, -1];
// These words stand in for messages.
const [SENT, REPLIED, AGED] = [0, 2, 3];

export function directModel(
  { rival = false, blocks = false, losesReply = false, early = false, followers = 0, recalls = false },
  { takesPermitsFirst = false, ignoresMarks = false, followsUnasked = false } = {},
): Model {
  // The last slot has no thread, and its line holds the messages.
  const memory = allocateProtocol(3);
  const messages = new Int32Array(memory.buffer, 2 * 128 + 16, 4);
  const send = (atomics, index) => {
    atomics.exchange(messages, index, 1);
    atomics.notify(messages, index);
  };

  function main(me, protocol, atomics) {
    const step = me.steps.shift();
    if (step === 'permit') protocol.permitDirectStart(DIRECT);
    else if (step === 'send') send(atomics, SENT + DIRECT);
    else if (step === 'age') send(atomics, AGED);
    else if (step === 'sendRival') send(atomics, SENT + RIVAL);
    else if (step === 'signal') protocol.signal();
    else if (step === 'await') atomics.wait(messages, REPLIED, 0);
    else if (step === 'recall') me.last = protocol.claimBatch(DIRECT);
    else me.counted = protocol.claimDirectEnd(DIRECT) ? 'unseen' : 'booked';
    me.done = me.steps.length === 0;
  }

  function work(slot, me, protocol, atomics) {
    if (me.phase === 'idle') {
      atomics.wait(messages, SENT + slot, 0);
      me.phase = slot === RIVAL ? 'wanting' : 'starting';
    } else if (me.phase === 'starting') {
      me.phase = protocol.startDirectly(slot) ? 'running' : 'wanting';
    } else if (me.phase === 'wanting') {
      protocol.want(slot);
      me.phase = 'parking';
    } else if (me.phase === 'parking') {
      protocol.awaitGrant(slot);
      me.phase = 'running';
    } else if (me.phase === 'running') {
      protocol.requests(slot);
      me.phase = me.blocks ? 'blocking' : 'exiting';
    } else if (me.phase === 'blocking') {
      protocol.leave(slot, BLOCKED);
      Object.assign(me, { blocks: false, phase: 'wanting' });
    } else if (me.phase === 'exiting' && me.left > 0) {
      if (protocol.followDirectly(slot, me.index) || followsUnasked)
        Object.assign(me, { index: me.index + 1, left: me.left - 1, phase: 'running' });
      else me.left = 0;
    } else if (me.phase === 'exiting') {
      if (!protocol.endDirectly(slot, me.index)) protocol.exit(slot);
      me.phase = 'replying';
    } else {
      if (slot === DIRECT) send(atomics, REPLIED);
      // The test ends the dispatcher with one more signal.
      protocol.signal();
      me.done = true;
    }
  }

  function dispatch(me, protocol, atomics) {
    if (me.phase === 'sleeping') {
      protocol.awaitSignal(Infinity);
      me.phase = 'reading';
    } else if (me.phase === 'reading') {
      const permits = [];
      me.hasReply = atomics.load(messages, REPLIED) === 1;
      if (takesPermitsFirst) protocol.takePermits(permits);
      protocol.takeMarks(me.marks);
      const canWait = (slot) => (ignoresMarks || !me.marks.includes(slot)) && atomics.load(messages, AGED) === 0;
      if (!takesPermitsFirst) protocol.takePermits(permits, early ? canWait : undefined);
      for (const { slot, hasStarted, followers } of permits) {
        me.booked = followers;
        if (hasStarted && me.holder !== NOBODY) throw new Error('overlap: a task started with no CPU free');
        if (hasStarted) me.holder = slot;
        me.loaded[slot] = true;
      }
      me.phase = 'booking';
    } else if (me.marks.length > 0) {
      const slot = me.marks.shift();
      const news = me.loaded[slot] ? protocol.takeNews(slot) : 0;
      if (news & (BLOCKED | EXITED) && me.holder === slot) me.holder = NOBODY;
      if (news & EXITED) me.exited[slot] = true;
      else if (news & WANTS) me.ready.push(slot);
    } else {
      if (me.holder === NOBODY && me.ready.length > 0) {
        me.holder = me.ready.shift();
        protocol.grant(me.holder);
      }
      me.phase = 'sleeping';
      me.done = me.hasReply && me.loaded.every((isLoaded, slot) => !isLoaded || me.exited[slot]);
    }
  }

  const thread = (name, state, turn) => ({
    name,
    state,
    turn: (me, atomics) => turn(me, new Protocol(memory, atomics), atomics),
  });
  const steps = [
    // The dispatcher may be in the middle of a turn.
    'signal',
    'permit',
    'send',
    ...(rival ? ['sendRival'] : early ? ['age', 'signal'] : ['signal']),
    ...(recalls ? ['recall'] : []),
    ...(losesReply ? [] : ['await']),
    ...(followers > 0 && !recalls ? ['recall'] : []),
    'count',
  ];
  const books = { holder: NOBODY, marks: [], ready: [], loaded: [false, rival], exited: [false, false] };
  return {
    buffer: memory.buffer,
    threads: [
      thread('main', { steps }, main),
      thread('dispatcher', { phase: 'sleeping', ...books }, dispatch),
      thread('direct worker', { phase: 'idle', blocks, index: 0, left: followers }, (...args) => work(DIRECT, ...args)),
      thread('rival worker', { phase: 'idle', done: !rival }, (...args) => work(RIVAL, ...args)),
    ],
    check(states) {
      const [{ counted, last }, { exited, booked }, ...workers] = states;
      const { index, done } = workers[0];
      if (done && [last ?? index, booked ?? index].some((named) => named !== index))
        return 'a batch: the wrong task is named';
      if (workers.every(({ phase }) => phase === 'running')) return 'overlap: both workers run';
      const isMiscounted = states.every(({ done }) => done) && exited[DIRECT] !== (counted === 'booked');
      return isMiscounted
        ? `the task was ${counted} by the main thread's account, and not by the dispatcher's`
        : undefined;
    },
  };
}
