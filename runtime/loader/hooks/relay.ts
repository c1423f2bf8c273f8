// Module hooks that pass a question on to the project's hooks, and give the answer as the default export of a module.
// They serve both `module.register` and `module.registerHooks`, so each result may or may not be a promise.
import type { LoadFnOutput, LoadHook, ResolveFnOutput, ResolveHook } from 'node:module';
import type { Attributes } from '../protocol.ts';

export type Question = { specifier: string; parentUrl: string; attributes: Attributes } | { url: string };

type Message = Question | { answer: string };

const SCHEME = 'tickslice:';

/** What `resolve` said of each URL, which Node would hand to `load`. */
const hints = new Map<string, Pick<ResolveFnOutput, 'format' | 'importAttributes'>>();

export function urlOf(message: Message & { number?: number }): string {
  return SCHEME + encodeURIComponent(JSON.stringify(message));
}

function messageOf(url: string): Message | undefined {
  return url.startsWith(SCHEME) ? JSON.parse(decodeURIComponent(url.slice(SCHEME.length))) : undefined;
}

function after<Value, Result>(value: Value | Promise<Value>, next: (value: Value) => Result): Result | Promise<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

function moduleWith(answer: unknown): LoadFnOutput {
  return { format: 'module', source: `export default ${JSON.stringify(answer)}`, shortCircuit: true };
}

export const resolve: ResolveHook = (specifier, context, nextResolve) => {
  const question = messageOf(specifier);
  if (!question) return nextResolve(specifier, context);
  if (!('specifier' in question)) return { url: specifier, shortCircuit: true };
  const { attributes } = question;
  const resolved = nextResolve(question.specifier, {
    ...context,
    parentURL: question.parentUrl,
    importAttributes: attributes,
  });
  return after(resolved, ({ url, format, importAttributes = attributes }) => {
    hints.set(url, { format, importAttributes });
    return { url: urlOf({ answer: url }), shortCircuit: true };
  });
};

export const load: LoadHook = (url, context, nextLoad) => {
  const message = messageOf(url);
  if (!message) return nextLoad(url, context);
  if (!('url' in message)) return moduleWith('answer' in message && message.answer);
  try {
    return after(nextLoad(message.url, { ...context, ...hints.get(message.url) }), ({ format, source }) => {
      const text = typeof source === 'string' ? source : source && new TextDecoder().decode(source);
      return moduleWith({ format, text: text ?? undefined });
    });
  } catch (error) {
    // An asynchronous hook may give CommonJS without its source, and some versions refuse that to a synchronous one.
    if (/"source" from the "load" hook but got (null|undefined)/.test(`${error}`))
      return moduleWith({ format: 'commonjs' });
    throw error;
  }
};
