import { COURSES, type Course } from '../../../runtime/courses.ts';
import { CHOICES } from '../../../runtime/scheduling-options.ts';
import { applicableOptions, resolveSettings, type SchedulingOptions } from '../../../runtime/settings.ts';
import { parseWorkload } from '../../../workloads/schema.ts';
import { simulateRun } from '../../../workloads/simulate.ts';
import { SETTLED } from '../fields.ts';
import { type Chart, chartOf, Owners } from './chart.ts';
import { type AnswerKind, type Mark, markerOf } from './marking.ts';
import type { Exercise } from './schedule.ts';
import { attempt } from './serve.ts';

export interface Verdict extends Mark {
  /** The answer, if it has times. */
  chart: Chart | undefined;
  /** The fewest changes of convention under which a wrong answer is right. */
  rightUnder: SchedulingOptions | undefined;
  /** The courses under whose conventions a wrong answer is right. */
  courses: string[];
}

export function check({
  workload: written,
  options,
  kind,
  text,
}: Exercise & { kind: AnswerKind; text: string }): Verdict {
  const workload = parseWorkload(written);
  const runWith = (changes: SchedulingOptions) => simulateRun(workload, { ...options, ...changes }, { timeline: true });
  const run = runWith({});
  const owners = new Owners(workload.processes.map(({ name }) => name));
  const marker = markerOf(kind, text, owners, run.result.processes);
  const mark = marker.mark(run);
  const isRightUnder = (changes: SchedulingOptions): boolean =>
    attempt(() => marker.mark(runWith(changes)).status !== 'wrong').value ?? false;
  const rightUnder = mark.status === 'wrong' ? otherConventions(options).find(isRightUnder) : undefined;
  const courses = COURSES.filter((course) => (course.options.policy ?? options.policy) === options.policy);
  const freeAt = new Array<number>(run.result.cpus).fill(0);
  const stays = marker.slices?.map((slice) => {
    const cpu = Math.max(
      0,
      freeAt.findIndex((tick) => tick <= slice.start),
    );
    freeAt[cpu] = slice.end;
    return { ...slice, state: 'running' as const, level: 0, cpu };
  });
  return {
    ...mark,
    chart: stays && chartOf(stays, owners.names, { policy: run.result.policy.name, cpus: run.result.cpus }),
    rightUnder,
    courses: rightUnder ? courses.filter((course) => isRightUnder(conventionsOf(course))).map(({ name }) => name) : [],
  };
}

function conventionsOf({ options }: Course): SchedulingOptions {
  return Object.fromEntries(SETTLED.map((option) => [option, options[option]]));
}

/** Every other way to set the conventions that apply, those with the fewest changes first. */
function otherConventions(options: SchedulingOptions): SchedulingOptions[] {
  const settings = resolveSettings(options);
  let variants: SchedulingOptions[] = [{}];
  for (const option of applicableOptions(settings)) {
    const values = (CHOICES as Record<string, readonly unknown[]>)[option] ?? [];
    const others = values.filter((value) => String(value) !== String(settings[option]));
    variants = variants.flatMap((variant) => [variant, ...others.map((value) => ({ ...variant, [option]: value }))]);
  }
  return variants.slice(1).sort((a, b) => Object.keys(a).length - Object.keys(b).length);
}
