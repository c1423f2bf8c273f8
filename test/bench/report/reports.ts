import { simulatedRunner } from '../../../bench/experiments/simulated-runner.ts';
import { collect } from '../../../bench/report/collect/collect.ts';
import { compose } from '../../../bench/report/findings/compose.ts';
import { toMarkdown } from '../../../bench/report/render/markdown.ts';
import { parseWorkload } from '../../../workloads/schema.ts';
import { shippedWorkload } from '../../../workloads/shipped.ts';

/** Each workload is a shipped one's name, or a list of processes. */
export function collected(given, plan = {}, controls = {}) {
  const workloads = given.map((one) =>
    typeof one === 'string'
      ? shippedWorkload(one)
      : parseWorkload(Array.isArray(one) ? { name: 'mine', processes: one } : one),
  );
  return collect(
    { workloads, options: {}, command: 'tickslice report', ...plan },
    { exact: simulatedRunner, switchCostOf: async () => undefined, ...controls },
  );
}

export async function resultsOf(...args) {
  return (await collected(...args)).results;
}

/** Every word of a report, without drawing its charts. */
export function textOf(results) {
  const document = compose(results);
  const blocks = document.blocks.filter(({ kind }) => kind !== 'figure');
  return toMarkdown({ ...document, blocks }, 'charts')
    .markdown.replace(/[*\\]/g, '')
    .replaceAll('\u00a0', ' ');
}

export const AWKWARD_NAMES = ['<script>alert(1)</script>', '"><img src=x>&amp;', 'Ωμέγα Привет', '編集者', 'שלום עולם'];
export const AWKWARD = {
  name: '</title><b>Ωμέγα',
  description: '<a href="x">link</a>',
  processes: [...AWKWARD_NAMES, `W${'w'.repeat(200)}`].map((name, index) => ({
    name,
    arrival: index,
    bursts: [5 + 9 * index, 7, 3],
  })),
};

export const THOUSAND = Array.from({ length: 1000 }, (_, index) => ({
  arrival: index * 20,
  bursts: index % 3 === 0 ? [2, 30, 3] : [1 + ((index * 37) % 60)],
}));
