import { format } from 'prettier';

/** Formats n functions, and counts the indented lines that come out. */
export default async function tidy(n: number): Promise<number> {
  const source = Array.from({ length: n }, (_, i) => `function f${i}(a,b){return [a,b].map(x=>x*${i})}`);
  return (await format(source.join(';'), { parser: 'babel' })).split('\n  return').length - 1;
}
