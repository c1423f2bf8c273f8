import { inspect, types } from 'node:util';
import { unmarkMessage } from '../loader/markers.ts';
import type { ErrorDescription } from '../metrics/result.ts';

/** How a task ended. */
export type Outcome = { value: unknown } | { thrown: unknown };

/** Anything thrown, in a form that crosses threads whole. A structured clone would drop an error's name and code. */
export type PackedThrow =
  { value: unknown } | { name: string; message: string; stack: string | undefined; base: string; fields: Field[] };

type Field = [key: string, enumerable: boolean, packed: PackedThrow | PackedThrow[]];

const BASES = { AggregateError, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError, Error };
/** Bounds the causes and members of one error, which a getter could make endless. */
const MAX_ERRORS = 200;

/** Never throws. What cannot be cloned travels as its description, and an error met again has only its plain fields. */
export function packThrow(thrown: unknown, seen = new Set<Error>()): PackedThrow {
  try {
    if (!isError(thrown)) return { value: structuredClone(thrown) };
    const goesDeeper = !seen.has(thrown) && seen.add(thrown).size <= MAX_ERRORS;
    const keys = new Set([...Object.keys(thrown), ...['code', 'cause', 'errors'].filter((key) => key in thrown)]);
    const fields = [...keys]
      .filter((key) => goesDeeper || typeof Reflect.get(thrown, key) !== 'object')
      .map((key) => packField(thrown, key, seen));
    const base = Object.entries(BASES).find(([, type]) => thrown instanceof type)?.[0] ?? 'Error';
    const stack = typeof thrown.stack === 'string' ? unmarkMessage(thrown.stack) : undefined;
    return { name: String(thrown.name), message: unmarkMessage(String(thrown.message)), stack, base, fields };
  } catch {
    return { value: describeValue(thrown) };
  }
}

function packField(error: Error, key: string, seen: Set<Error>): Field {
  const value: unknown = Reflect.get(error, key);
  const isList = key === 'errors' && Array.isArray(value);
  const packed = isList ? value.map((item) => packThrow(item, seen)) : packThrow(value, seen);
  return [key, Object.prototype.propertyIsEnumerable.call(error, key), packed];
}

export function unpackThrow(packed: PackedThrow): unknown {
  if ('value' in packed) return packed.value;
  const { name, message, stack, base, fields } = packed;
  const error: Error = Reflect.construct(Error, [message], BASES[base as keyof typeof BASES]);
  const define = (key: string, value: unknown, enumerable: boolean): void => {
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  };
  if (error.name !== name) define('name', name, false);
  define('stack', stack, false);
  for (const [key, enumerable, field] of fields) {
    define(key, Array.isArray(field) ? field.map(unpackThrow) : unpackThrow(field), enumerable);
  }
  return error;
}

/** Anything thrown, as a result's row holds it. */
export function describeThrow(thrown: unknown): ErrorDescription {
  if (!isError(thrown)) return { name: 'Error', message: `threw ${describeValue(thrown)}` };
  const { name, message, stack, code } = thrown as Error & { code?: unknown };
  const hasCode = typeof code === 'string' || typeof code === 'number';
  return { name, message, ...(hasCode && { code }), ...(stack !== undefined && { stack }) };
}

function isError(value: unknown): value is Error {
  return types.isNativeError(value) || value instanceof Error;
}

function describeValue(value: unknown): string {
  try {
    return inspect(value, { breakLength: Infinity, customInspect: false });
  } catch {
    return 'a value that cannot be shown';
  }
}
