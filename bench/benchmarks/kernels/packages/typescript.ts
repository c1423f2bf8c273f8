import ts from 'typescript-js';

/** Strips the types from n functions, and counts those that come out. */
export default function transpile(n: number): number {
  const source = Array.from({ length: n }, (_, i) => `export function f${i}(x: number): number { return x + ${i}; }`);
  const { outputText } = ts.transpileModule(source.join('\n'), { compilerOptions: { target: ts.ScriptTarget.ES2022 } });
  return outputText.split('(x)').length - 1;
}
