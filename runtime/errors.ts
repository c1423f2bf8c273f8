/** Something that the caller supplied is wrong. The message names the place and the cause, and needs no stack. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly code = 'ERR_TICKSLICE_INPUT';
}

/** An InputError about one option's value, in parts, so that a command line or a form can name the option its own way. */
export class OptionError extends InputError {
  /** As the library spells it: `tieOrder`. */
  readonly option: string;
  /** The message without its subject: `must be more than 0, not -1`. */
  readonly fault: string;

  /** `within` leads from the option to the part of it that is wrong, as `[2]` does in a list. */
  constructor(option: string, fault: string, within: readonly PropertyKey[] = []) {
    super(`${formatPath([option, ...within])} ${fault}`);
    this.option = option;
    this.fault = fault;
  }
}

/** A policy broke its contract with the kernel. */
export class PolicyError extends Error {
  override readonly name = 'PolicyError';
  readonly code = 'ERR_TICKSLICE_POLICY';

  constructor(policy: string, fault: string, options?: ErrorOptions) {
    super(`policy "${policy}" ${fault}`, options);
  }
}

/** `['processes', 2, 'bursts']` as `processes[2].bursts`. */
export function formatPath(path: readonly PropertyKey[]): string {
  return path.map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i > 0 ? '.' : ''}${String(key)}`)).join('');
}

/** A value as a message quotes it: short, and on one line. */
export function showValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
