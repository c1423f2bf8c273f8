import typescript from 'typescript-js';

/** Returns the length of the JavaScript that a file of this many classes becomes. */
export default function transpile(classes: number): number {
  const each = (n: number): string => `export class C${n}<T> { private v?: T; get(d: T): T { return this.v ?? d; } }`;
  const source = Array.from({ length: classes }, (_, n) => each(n)).join('\n');
  return typescript.transpileModule(source, { compilerOptions: { target: typescript.ScriptTarget.ES2015 } }).outputText
    .length;
}
