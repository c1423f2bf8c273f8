import type { Finding } from '../evidence.ts';
import type { RoundRecord } from '../round.ts';
import { checkOrder, checkStates, checkTicks } from './books.ts';
import { checkResults, checkSettlements } from './outcomes.ts';
import { checkOverlap, checkParking } from './sightings.ts';

const NEED_EVENTS = [checkParking, checkStates, checkOrder, checkTicks];

/** The first finding against each invariant: one fault often breaks an invariant thousands of times. */
export function judge({ evidence, findings }: RoundRecord): Finding[] {
  // A dispatcher that has crashed takes its last events with it, and every check would trip over the gap.
  const all = [checkOverlap, ...(evidence.plan.isUnwatched ? [] : NEED_EVENTS), checkSettlements, checkResults];
  const checks = findings.some(({ invariant }) => invariant === 'crash') ? [checkOverlap] : all;
  const firsts = new Map<string, Finding>();
  for (const finding of [...findings, ...checks.flatMap((check) => [...check(evidence)])]) {
    if (!firsts.has(finding.invariant)) firsts.set(finding.invariant, finding);
  }
  return [...firsts.values()];
}
