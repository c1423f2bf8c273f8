import { DEFAULT_QUANTA, sweep } from '../../bench/experiments/sweep.ts';
import { resolveSettings, unusedOptionNotes } from '../../runtime/settings.ts';
import { unmetNeedNotes } from '../../workloads/releases.ts';
import { defineCommand, inGroup, jsonFlag } from '../arguments/command.ts';
import { experimentFlags, reportOutcome, runExperiment } from '../arguments/experiment.ts';
import { fileSettings } from '../arguments/file-settings.ts';
import { checkPolicy, fileFlags } from '../arguments/inputs.ts';
import { liveFlags } from '../arguments/live.ts';
import { policyFlag, schedulingOptions, tuningFlags } from '../arguments/scheduling.ts';
import { openWorkloadOrTask, taskFlags } from '../arguments/task.ts';
import { list, tickSpan } from '../arguments/values.ts';
import { printJson } from '../terminal/json.ts';
import { note, print, terminalWidth } from '../terminal/output.ts';
import { sweepView } from '../views/experiments.ts';

export default defineCommand({
  details: "Under mlfq with --levels, each quantum takes the place of the top level's.",
  flags: {
    ...inGroup('Experiment', {
      quanta: { parse: list(tickSpan), describe: `Ticks or durations, in order (default ${DEFAULT_QUANTA.join(',')})` },
    }),
    ...experimentFlags,
    ...taskFlags,
    ...policyFlag,
    ...tuningFlags,
    ...liveFlags,
    ...fileFlags,
    ...jsonFlag,
  },
  examples: [
    ['sweep workload2 --policy rr', 'How the quantum changes wait and wake latency, on real threads'],
    ['sweep bursts.json --quanta 500us,2ms,10ms --simulated', 'Tune MLFQ on a recording, at once'],
    ['sweep workload3 --quanta 10,40 --repeat 5', 'Tell a real difference from noise'],
  ],

  async run([source = ''], flags) {
    const given = schedulingOptions(flags);
    const quanta = flags.quanta?.map((span) => span(resolveSettings(given).tickMs));
    await checkPolicy(given.policy);
    const workload = await openWorkloadOrTask(source, flags);
    const options = { ...fileSettings(workload, given, { quantum: 'gives way to the sweep' }), ...given };
    note(...unusedOptionNotes(options), ...unmetNeedNotes(workload, options));

    const swept = await runExperiment(flags, (controls) => sweep({ workload, quanta, options }, controls));
    const { quantum, rule } = swept.recommendation ?? {};
    if (flags.json) await printJson({ schema: 1, runs: swept.runs, recommendation: rule && { quantum, rule } });
    else await print(sweepView(swept, terminalWidth()));
    return reportOutcome(swept);
  },
});
