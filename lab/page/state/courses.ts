import { batch, computed } from '@preact/signals';
import { COURSES } from '../../../runtime/courses.ts';
import { isPolicyName } from '../../../runtime/policies/registry.ts';
import { type Option, SETTLED } from '../fields.ts';
import { course, form, policy, setTexts, texts } from './exercise.ts';
import { textsOf, usual } from './options.ts';

/** The course that was picked, or else the first, of those whose conventions give the schedule that is shown. */
export const courseInForce = computed(() => {
  const deciding = form.value.applicable.filter((option) => SETTLED.includes(option));
  const matching = COURSES.filter(({ options }) => {
    const own = textsOf(options);
    const agrees = (option: Option): boolean =>
      (own[option] ?? usual(option)) === (texts.value[option] || usual(option));
    return (options.policy ?? policy.value) === policy.value && deciding.every(agrees);
  });
  return matching.find(({ id }) => id === course.value) ?? matching[0];
});

export function follow(id: string): void {
  const { options = {} } = COURSES.find((each) => each.id === id) ?? {};
  batch(() => {
    course.value = id;
    if (isPolicyName(options.policy)) policy.value = options.policy;
    setTexts({ ...Object.fromEntries(SETTLED.map((option) => [option, ''])), ...textsOf(options) });
  });
}
