// Evaluates a graph that awaits at the top level. Left to itself, V8 resumes the importers of an awaiting module from
// code that cannot be interrupted: ending the thread in one of them aborts or hangs the whole program. So each
// importer is started from here, in the order that the language gives.
import type vm from 'node:vm';
import { type Entry, graphOf } from './registry.ts';
import { evaluateModule } from './vm-modules.ts';

/** Each module to start, after the modules that it must wait for. */
type Plan = Map<Entry, readonly Entry[]>;

const awaited = new WeakSet<Entry>();

const isPending = (entry: Entry): boolean => entry.isAsync && !awaited.has(entry);

/** A part of the graph with nothing to await is one step. So is the whole, if a cycle has to wait. */
function planOf(root: Entry): Plan {
  const plan: Plan = new Map();
  const begun = new Set<Entry>();
  const visit = (entry: Entry): boolean => {
    if (begun.has(entry)) return plan.has(entry);
    begun.add(entry);
    const mustWait = entry.module?.status === 'linked' && [...graphOf(entry)].some(isPending);
    const needs = mustWait ? [...entry.needs].filter(({ module }) => module) : [];
    if (!needs.every(visit)) return false;
    plan.set(entry, needs);
    return true;
  };
  return visit(root) ? plan : new Map([[root, []]]);
}

export function evaluateAwaiting(root: Entry): Promise<void> {
  const unfinished = planOf(root);
  const unstarted = new Set(unfinished.keys());

  return new Promise((resolve, reject) => {
    const start = (entry: Entry): void => {
      const evaluation = evaluateModule(entry.module as vm.Module);
      unstarted.delete(entry);
      if (!isPending(entry)) unfinished.delete(entry);
      evaluation.then(() => {
        awaited.add(entry);
        if (entry === root) resolve();
        else if (unfinished.delete(entry)) for (const next of unstarted) if (isFree(next)) start(next);
      }, reject);
    };
    const isFree = (entry: Entry): boolean => !unfinished.get(entry)?.some((need) => unfinished.has(need));

    // A throw on this first walk keeps every later module from starting. After it, a throw stops only the importers.
    let hasThrown = false;
    for (const entry of unstarted) {
      if (hasThrown) unstarted.delete(entry);
      else if (isFree(entry)) start(entry);
      hasThrown ||= entry.module?.status === 'errored';
    }
  });
}
