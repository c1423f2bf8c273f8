import { type Decision, formatDecision } from '../../workloads/explain.ts';
import { bold, plain, yellow } from '../terminal/style.ts';
import { paragraph, safeText } from '../terminal/text.ts';

/** Where the text of a decision's lines starts, after their labels. */
const HANG = 11;

/** In a pipe each entry stays on one line, for grep. */
export function* explanationView(decisions: readonly Decision[], width: number): Generator<string> {
  const fitted = (line: string, hang: number): string[] =>
    process.stdout.isTTY ? paragraph(line, width, hang) : [line];
  for (const decision of decisions) {
    // Names are made safe before formatting, or a line break in a name would pass for one of the explanation's own.
    const safe = JSON.parse(
      JSON.stringify(decision, (_, value) => (typeof value === 'string' ? safeText(value) : value)),
    );
    const [moment = '', ...details] = formatDecision(safe).split('\n');
    yield* fitted(moment, 4).map(bold);
    for (const line of details) yield* fitted(line, HANG).map(line.startsWith('  tie ') ? yellow : plain);
  }
  yield '';
}
