// Plain functions, since every program and thread loads these, and a schema library takes longer than the rest together.
import { InputError, OptionError, showValue } from './errors.ts';

/** What one option may be. */
export class Rule<T> {
  /** Returns the value, or throws an OptionError. `place` is the option's name, or that and an index in it. */
  readonly parse: (value: unknown, place: string | [option: string, index: number]) => T;

  constructor(parse: Rule<T>['parse']) {
    this.parse = parse;
  }

  default<const Fallback extends T | undefined>(fallback: Fallback): Rule<T | Fallback> {
    return new Rule((value, place) => (value === undefined ? fallback : this.parse(value, place)));
  }

  optional(): Rule<T | undefined> {
    return this.default(undefined);
  }

  nullable(): Rule<T | null> {
    return new Rule((value, place) => (value === null ? null : this.parse(value, place)));
  }

  /** Adds a condition, which is tried only on a value that has met the earlier ones. */
  and(what: string, holds: (value: T) => boolean): Rule<T> {
    return new Rule((value, place) => {
      const parsed = this.parse(value, place);
      if (holds(parsed)) return parsed;
      const [option, ...within] = typeof place === 'string' ? [place] : place;
      throw new OptionError(option, `must be ${what}, not ${showValue(value)}`, within);
    });
  }
}

export const anything = new Rule<unknown>((value) => value);

/** `what` finishes the sentence "It must be". */
export function must<T>(what: string, holds: (value: unknown) => boolean): Rule<T> {
  return anything.and(what, holds) as Rule<T>;
}

export const text = must<string>('text', (value) => typeof value === 'string');
export const trueOrFalse = must<boolean>('true or false', (value) => typeof value === 'boolean');

export function anObject<T>(): Rule<T> {
  return must('an object', (value) => typeof value === 'object' && value !== null && !Array.isArray(value));
}

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): Rule<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `, ${min} or more` : ` from ${min} to ${max}`;
  return must(`a whole number${range}`, (n) => Number.isInteger(n) && (n as number) >= min && (n as number) <= max);
}

export function oneOf<const T extends string>(...values: T[]): Rule<T> {
  return must(values.join(' or '), (value) => values.includes(value as T));
}

/** With `max`, the list must not be empty either. */
export function listOf<T>(item: Rule<T>, max?: number): Rule<readonly T[]> {
  const list = must<unknown[]>(
    max ? `a list of 1 to ${max} entries` : 'a list',
    (value) => Array.isArray(value) && (!max || (value.length >= 1 && value.length <= max)),
  );
  return new Rule((value, place) =>
    Array.from(list.parse(value, place), (entry, index) => item.parse(entry, [String(place), index])),
  );
}

type Rules = Record<string, Rule<unknown>>;

export type Parsed<Shape extends Rules> = { -readonly [Key in keyof Shape]: ReturnType<Shape[Key]['parse']> };

const allOptions = anObject<Record<string, unknown>>();

/** Parses the options that have a rule, and passes over the rest. Throws an InputError about the first wrong one. */
export function parseKnownOptions<Shape extends Rules>(rules: Shape, options: unknown): Parsed<Shape> {
  const given = allOptions.parse(options, 'options');
  const parsed: Record<string, unknown> = {};
  for (const [key, rule] of Object.entries(rules)) {
    // Another package may have polluted Object.prototype, and some options name code to run.
    const isPolluted = key in Object.prototype && !Object.hasOwn(given, key);
    parsed[key] = rule.parse(isPolluted ? undefined : given[key], key);
  }
  return parsed as Parsed<Shape>;
}

/** As `parseKnownOptions`, but an option without a rule is wrong. */
export function parseOptions<Shape extends Rules>(rules: Shape, options: unknown): Parsed<Shape> {
  const parsed = parseKnownOptions(rules, options);
  const unknown = Object.keys(options as object).find((key) => !Object.hasOwn(rules, key));
  if (unknown !== undefined) throw new InputError(`unknown option ${showValue(unknown)}`);
  return parsed;
}
