import Handlebars from 'handlebars';

const TEMPLATE = `<h1>{{title}}</h1>
{{#each rows}}<tr>{{#if even}}<td>{{name}}</td>{{else}}<td>{{@index}} {{../title}}</td>{{/if}}</tr>{{/each}}`;

/** Compiles a template and renders it, in tables of 100 rows, and counts the n rows that come out. */
export default function render(n: number): number {
  let count = 0;
  for (let first = 0; first < n; first += 100) {
    const rows = Array.from({ length: Math.min(100, n - first) }, (_, i) => ({ name: `<${i}>`, even: i % 2 === 0 }));
    count += Handlebars.compile(TEMPLATE)({ title: 'Rows', rows }).split('<tr>').length - 1;
  }
  return count;
}
