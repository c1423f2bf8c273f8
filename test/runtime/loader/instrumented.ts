import vm from 'node:vm';
import { translate } from '../../../runtime/loader/compile/translate.ts';
import { HELPERS, STOP, WORD } from '../../../runtime/loader/markers.ts';
import { COMMONJS_HEAD, COMMONJS_TAIL } from '../../../runtime/loader/protocol.ts';

export async function instrument(text) {
  const { code } = await translate({ url: 'file:///task.cjs', text, format: 'commonjs', isTypeScript: false }, true);
  return code.slice(COMMONJS_HEAD.length, -COMMONJS_TAIL.length);
}

let onStop = () => {};
Object.defineProperties(globalThis, {
  [WORD]: { value: [1] },
  [STOP]: { get: () => onStop() },
  [HELPERS]: { value: () => ({ eval: (_, code) => code }) },
});

/** Runs the body of a function on this thread, and calls `stop` at every checkpoint. */
export async function outcomeOf(body, stop = () => {}) {
  const run = vm.compileFunction(body);
  onStop = stop;
  try {
    return { value: await run() };
  } catch (error) {
    return { thrown: String(error) };
  }
}
