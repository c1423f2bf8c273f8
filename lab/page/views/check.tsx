import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { flagsOf, settingWords } from '../command.ts';
import { Computed } from '../controls/computed.tsx';
import type { Verdict } from '../engine/check.ts';
import type { AnswerKind } from '../engine/marking.ts';
import { FIELDS, type Option } from '../fields.ts';
import { Gantt } from '../gantt/gantt.tsx';
import { answer, exercise, form, setTexts, table, undoably } from '../state/exercise.ts';
import { textsOf } from '../state/options.ts';
import { schedule, verdict } from '../state/results.ts';
import { pictureOf } from './schedule.tsx';
import { Step, stepAt } from './step.tsx';

const KINDS: Record<AnswerKind, string> = {
  schedule: 'Schedule',
  wait: 'Waits',
  turnaround: 'Turnarounds',
  response: 'Responses',
  finish: 'Finishes',
};
const TITLES = { right: 'Right', partial: 'Not finished', wrong: 'Not quite' };

export function CheckView(): VNode {
  const { kind, text } = answer.value;
  // A verdict at each key would give the answer away before it is finished.
  const [draft, setDraft] = useState<string | undefined>(undefined);
  const typed = draft ?? text;
  const submit = (event: Event): void => {
    event.preventDefault();
    answer.value = { kind, text: typed };
    setDraft(undefined);
  };
  const [a = 'P1', b = 'P2'] = table.value.rows
    .slice(0, 2)
    .map(({ name }) => name?.replace(/^[\d.]+$/, 'P$&') || undefined);
  const forms =
    kind === 'schedule' ? [`${a} 0-2, ${b} 2-9`, `0 ${a} 2 ${b} 9`, `${a} ${b} ${a}`] : ['1 9 4', `${a} 1, ${b} 9`];

  return (
    <div class="stack">
      <form class="card" aria-labelledby="answer-title" onSubmit={submit}>
        <h2 id="answer-title">Your answer under {settingWords(form.value.options)}</h2>
        <fieldset class="toggles">
          <legend class="unseen">What you have worked out</legend>
          {Object.entries(KINDS).map(([each, label]) => (
            <label key={each}>
              <input
                type="radio"
                name="kind"
                checked={each === kind}
                onChange={() => {
                  setDraft(typed);
                  answer.value = { kind: each as AnswerKind, text: '' };
                }}
              />
              {label}
            </label>
          ))}
        </fieldset>
        <textarea
          rows={3}
          aria-label="Your answer"
          aria-describedby="answer-forms"
          spellcheck={false}
          autocapitalize="off"
          value={typed}
          onInput={({ currentTarget }) => setDraft(currentTarget.value)}
          onKeyDown={(event) => event.key === 'Enter' && !event.shiftKey && !event.isComposing && submit(event)}
        />
        <div class="row">
          <button type="submit" class="primary">
            Check
          </button>
          <p class="hint" id="answer-forms">
            Write it like {forms.map((each, index) => [index > 0 && ' or ', <code key={each}>{each}</code>])}
          </p>
        </div>
      </form>
      {text.trim() !== '' && (
        <Computed by={verdict} isBlocked={!exercise.value}>
          {(given) => <Marked verdict={given} />}
        </Computed>
      )}
    </div>
  );
}

function Marked({ verdict: { status, text, tick, chart, rightUnder, courses } }: { verdict: Verdict }): VNode {
  const exact = schedule.value.value;
  const changes = rightUnder && textsOf(rightUnder);
  const rules = Object.entries(changes ?? {}).map(([option, value]) => {
    const { label, choices } = FIELDS[option as Option];
    return `${label}: ${choices?.find(([each]) => String(each) === value)?.[1]}.`;
  });
  const yours = chart ? [{ title: 'Yours', chart, cpusOnly: true }] : [];
  // An answer that is right so far is not spoiled by the rest.
  const sections =
    status === 'partial' || !exact
      ? yours
      : [...yours, { title: 'The schedule', chart: exact.chart, cpusOnly: !!chart }];

  return (
    <section class="card" aria-label="Verdict">
      <div class={`verdict ${changes ? 'convention' : status}`} role="status">
        <h2>{changes ? 'Right under another convention' : TITLES[status]}</h2>
        {changes && (
          <p>
            {rules.join(' ')} That is <code>{flagsOf(rightUnder).join(' ')}</code>
            {courses.length > 0 && `. The conventions of ${courses[0]} give your answer too`}.{' '}
            <button
              type="button"
              onClick={() => undoably([`Set ${flagsOf(rightUnder).join(' ')}.`], () => setTexts(changes))}
            >
              Use it
            </button>
          </p>
        )}
        <p>{changes ? `With the present conventions it differs. ${text}` : text}</p>
      </div>
      {sections.length > 0 && (
        <Gantt
          picture={pictureOf(sections, {
            cursor: tick,
            fadeFrom: tick === undefined ? undefined : exact?.steps[stepAt(exact, tick) + 1]?.[0]?.tick,
          })}
          label="Gantt chart of the answer and the schedule"
        />
      )}
      {exact && tick !== undefined && <Step schedule={exact} index={stepAt(exact, tick)} />}
    </section>
  );
}
