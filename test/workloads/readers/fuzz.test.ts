import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { it } from 'vitest';
import { stringify } from 'yaml';
import { InputError } from '../../../runtime/errors.ts';
import { seeded } from '../../runtime/simulator/helpers.ts';
import { read, summary } from './helpers.ts';

const samples = ['same', 'courses'].flatMap((kind) => {
  const folder = new URL(`../samples/${kind}/`, import.meta.url);
  return readdirSync(folder).map((name) => readFileSync(new URL(name, folder)));
});
const columns = fc.constantFrom(undefined, undefined, ['name', 'priority', 'burst'], ['skip', 'bursts']);
const files = fc.constantFrom('in', 'in', 'in.json', 'in.yaml');
const fragments = fc.constantFrom(
  ...'\n\n\n\r\t,,,;;|   ""\'#{}[]:-?.0118é\0\ufeff',
  ...['name', 'arrival', 'burst', 'bursts', 'io', 'processes', '(ms)', 'sep=', 'total', 'P1', '1,250', '1e999'],
  ...['//', '/*', '*/', '&a ', '*a', '<<: ', '!!set ', '---', '- ', ': ', '__proto__', 'null', '```'],
  ...[' & ', '\\\\', '(', ')', ' = ', '**', '│', 'Time', 'sum'],
);

async function readsOrRefuses(bytes, file, columns) {
  const outcome = await read(bytes, file, { columns }).catch((error) => error);
  if (outcome instanceof InputError) return assert.match(outcome.message, /^in[^\n]{5,900}$/);
  if (outcome instanceof Error) throw outcome;
  assert.ok(outcome.workload.processes.length > 0);
  for (const { name, arrival, bursts } of outcome.workload.processes) {
    assert.ok(name !== '' && arrival >= 0 && bursts.length > 0 && bursts.every((ticks) => ticks > 0));
  }
}

const damaged = fc
  .tuple(fc.constantFrom(...samples), fc.array(fc.tuple(fc.nat(250), fc.nat(4), fragments), { maxLength: 4 }))
  .map(([sample, edits]) =>
    edits.reduce((bytes, [place, cut, fragment]) => {
      const at = place % bytes.length;
      return Buffer.concat([bytes.subarray(0, at), Buffer.from(fragment), bytes.subarray(at + cut)]);
    }, sample),
  );

it.each([
  ['any bytes', fc.uint8Array({ maxLength: 200 })],
  ['any jumble of the syntax', fc.array(fragments, { maxLength: 40, size: 'max' }).map((parts) => parts.join(''))],
  ['any damaged sample', damaged],
])('%s: a workload, or a refusal in one line that names the file', async (_, contents) => {
  await fc.assert(fc.asyncProperty(contents, files, columns, readsOrRefuses), seeded(1000));
});

it('any workload comes back exact from any form that it is saved in', async () => {
  const ticks = (min) =>
    fc.oneof(
      fc.integer({ min, max: 9 }),
      fc.integer({ min, max: 99_999_999 }).map((n) => n / 1000),
    );
  const rows = fc.array(fc.record({ arrival: ticks(0), burst: ticks(1) }), { minLength: 1, maxLength: 5 });
  const form = fc.record({
    kind: fc.constantFrom(',', ';', '\t', ' | ', '   ', 'json', 'yaml'),
    order: fc.shuffledSubarray(['name', 'arrival', 'burst'], { minLength: 3 }),
    quote: fc.constantFrom('', '"'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'cp1252'),
    addBOM: fc.boolean(),
  });
  const holds = async (times, { kind, order, quote, lineEnd, encoding, addBOM }) => {
    const named = times.map((row, index) => ({ name: `é${index}`, ...row }));
    const document = { processes: named.map(({ burst, ...rest }) => ({ ...rest, bursts: [burst] })) };
    const cell = (value) => quote + String(value).replace('.', kind === ';' ? ',' : '.') + quote;
    const lines = [order, ...named.map((row) => order.map((key) => row[key]))].map((row) => row.map(cell).join(kind));
    const text = { json: JSON.stringify(document, null, 1), yaml: stringify(document) }[kind] ?? lines.join('\n');
    const bytes = iconv.encode(text.replaceAll('\n', lineEnd), encoding, { addBOM });
    assert.equal(await summary(bytes), named.map((row) => Object.values(row).join(' ')).join('; '));
  };
  await fc.assert(fc.asyncProperty(rows, form, holds), seeded(400));
});
