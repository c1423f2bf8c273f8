/**
 * The rules of docs/scheduling.md, a tick at a time, with one plain list as the ready queue. It shares no code with
 * the kernel, and takes whole ticks only. It returns each process's figures, and who ran on each CPU at each tick.
 */
export function model(entries, options) {
  const { policy, quantum, cpus = 1, switchCost = 0, aging, ioDevices, boost } = options;
  const { tieOrder = ['io', 'arrival', 'expired'], allotment = 1, levels = [quantum, 'fcfs'] } = options;
  const all = releases(entries, options.until).map((entry, pid) => ({
    ...entry,
    pid,
    todo: [...entry.bursts],
    level: policy === 'mlq' ? (entry.queue ?? 1) - 1 : 0,
    ...{ slice: 0, used: 0, stay: 0, wait: 0, ioWait: 0, switching: 0 },
  }));
  const holders = Array(cpus).fill(undefined);
  const last = Array(cpus).fill(undefined);
  const totals = { idleTicks: 0, switchTicks: 0, contextSwitches: 0 };
  const chart = [];
  let [ready, running, blocked] = [[], [], []];
  let [tick, released] = [0, 0];

  const isLevelled = policy === 'mlfq' || policy === 'mlq';
  const rank = (p) =>
    ({
      mlfq: p.level,
      mlq: p.level,
      sjf: p.todo[0],
      srtf: p.todo[0],
      ljf: -p.todo[0],
      lrtf: -p.todo[0] * 1e6 + p.arrival * 1e3 + p.pid,
      priority:
        (options.priorityOrder === 'high' ? -p.priority : p.priority) - (aging ? Math.floor(p.stay / aging) : 0),
      rm: p.period ?? Infinity,
      edf: p.deadlineTick ?? Infinity,
    })[policy] ?? 0;
  const preempts = isLevelled
    ? options.levelPreempts !== false
    : ['srtf', 'lrtf', 'rm', 'edf'].includes(policy) || (policy === 'priority' && options.preemptive);
  const quantumOf = (p) => {
    if (isLevelled) return levels[p.level] === 'fcfs' ? Infinity : levels[p.level];
    return policy === 'rr' || (policy === 'priority' && options.roundRobin) ? quantum : Infinity;
  };
  const best = () => ready.reduce((a, b) => (rank(b) < rank(a) ? b : a));
  const join = (p, atHead) => {
    p.stay = 0;
    ready = atHead ? [p, ...ready] : [...ready, p];
  };
  const leave = (p) => {
    running = running.filter((other) => other !== p);
    holders[holders.indexOf(p)] = undefined;
  };
  const spend = (p) => {
    const isJoining = (other) =>
      (other.arrival === tick && !other.hasArrived) || (other.isBack && other.todo.length > 0);
    const isAlone = ready.length <= released && !all.some(isJoining);
    if (policy !== 'mlfq' || (isAlone && options.demoteAlone === false) || ++p.used < allotment) return;
    p.used = 0;
    p.level = Math.min(p.level + 1, levels.length - 1);
  };

  const steps = {
    io() {
      for (const p of blocked.filter(({ isBack }) => isBack)) {
        blocked = blocked.filter((other) => other !== p);
        p.isBack = false;
        if (p.todo.length === 0) p.finish = tick;
        else join(p, options.ioFirst);
      }
    },
    arrival() {
      for (const p of all.filter(({ arrival }) => arrival === tick)) {
        p.hasArrived = true;
        join(p, false);
      }
    },
    expired() {
      for (const p of running.filter(({ slice }) => slice === 0)) {
        spend(p);
        leave(p);
        join(p, false);
        released++;
      }
      if (policy !== 'mlfq' || !boost || tick % boost !== 0) return;
      for (const p of running.filter(({ switching }) => switching === 0).reverse()) {
        leave(p);
        join(p, true);
      }
      ready.sort((a, b) => (b.level || 99) - (a.level || 99));
      for (const p of all) p.level = p.used = p.slice = 0;
      for (const p of running) p.slice = quantumOf(p);
    },
  };

  const dispatch = () => {
    const picks = [];
    while (ready.length > 0 && running.length + picks.length < cpus) {
      picks.push(best());
      ready = ready.filter((p) => p !== picks.at(-1));
    }
    for (const p of picks) if (last.includes(p)) holders[last.indexOf(p)] = p;
    for (const p of picks) {
      running.push(p);
      p.dispatchedAt = tick;
      p.slice ||= quantumOf(p);
      if (holders.includes(p)) continue;
      const cpu = holders.indexOf(undefined);
      if (last[cpu]) totals.contextSwitches++;
      p.switching = last[cpu] ? switchCost : 0;
      holders[cpu] = last[cpu] = p;
    }
  };

  for (; ; tick++) {
    released = 0;
    for (const p of running.filter(({ todo }) => todo[0] === 0)) {
      leave(p);
      p.todo.shift();
      if (p.todo.length === 0) {
        p.finish = tick;
        continue;
      }
      blocked.push(p);
      if (p.slice === 0 && options.exactQuantum !== 'stay') spend(p);
      if (options.afterIo !== 'keep') p.slice = p.used = 0;
    }
    for (const step of tieOrder) steps[step]();
    for (dispatch(); preempts && ready.length > 0; dispatch()) {
      const exposed = running.filter((p) => p.dispatchedAt < tick && p.switching === 0 && rank(p) > rank(best()));
      if (exposed.length === 0) break;
      const victim = exposed.reduce((a, b) => (rank(b) >= rank(a) ? b : a));
      leave(victim);
      if (options.preempted === 'tail') victim.slice = 0;
      join(victim, options.preempted !== 'tail');
    }
    if (all.every(({ finish }) => finish !== undefined)) break;

    chart.push(holders.map((p) => (p ? (p.switching > 0 ? `>${p.name}` : p.name) : '-')).join(' '));
    totals.idleTicks += cpus - running.length;
    for (const p of ready) [p.wait, p.stay] = [p.wait + 1, p.stay + 1];
    for (const p of running) {
      if (p.switching > 0) {
        p.switching--;
        p.wait++;
        totals.switchTicks++;
      } else {
        p.response ??= tick - p.arrival;
        p.todo[0]--;
        p.slice--;
      }
    }
    for (const [place, p] of blocked.entries()) {
      if (place >= (ioDevices ?? Infinity)) p.ioWait++;
      else if (--p.todo[0] === 0) p.isBack = p.todo.shift() === 0;
    }
  }
  return { processes: all, totals, chart };
}

function releases(entries, until) {
  let cycle = 1;
  while (entries.some(({ period }) => period && cycle % period !== 0)) cycle++;
  const end = until ?? Math.max(...entries.map(({ arrival }) => arrival)) + cycle;
  return entries.flatMap((entry, index) => {
    const { period, deadline = period } = entry;
    const released = (name, arrival) => ({ ...entry, name, arrival, deadlineTick: deadline && arrival + deadline });
    if (!period) return [released(`P${index + 1}`, entry.arrival)];
    const made = [];
    for (let at = entry.arrival; at < end; at += period) made.push(released(`P${index + 1}#${made.length + 1}`, at));
    return made;
  });
}
