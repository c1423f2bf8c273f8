import type { Source } from '../source.ts';
import { readHeading } from './headings.ts';
import { likeliest, type Table } from './layout.ts';
import { BLANKS, cellsOf, DELIMITERS, type Line, linesOf } from './lines.ts';
import { isNumber, joinUnits } from './numbers.ts';

/** Slides often give the headings down the left and a process in each column. Undefined for any other table. */
export function transposedTable(head: readonly Line[], text: string, source: Source): Table | undefined {
  const lines = head.filter(({ isComment }) => !isComment);
  const delimiter = likeliest(lines, DELIMITERS);
  const rows = lines.map((line) => {
    const [label = '', ...cells] = labelled(line.text, delimiter);
    return { line, cells, heading: readHeading(label) };
  });
  const isField = ({ heading, cells }: (typeof rows)[number]): boolean =>
    heading.role !== undefined && !heading.isGuess && cells.length > 0;
  const start = rows.findIndex(isField);
  const body = rows.slice(Math.max(0, start));
  const [first] = body;
  const numbered = body.filter(({ cells }) => cells.some(isNumber));
  // Processes may be called `cpu` and `io`, so every row must be a field, and one must be a name or an arrival.
  const has = (...roles: string[]): boolean => body.some(({ heading }) => roles.includes(heading.role ?? ''));
  if (!first || start < 0 || !body.every(isField) || !has('cpu') || !has('arrival', 'name')) return undefined;
  if (!has('arrival') && first.cells.length <= 3 && numbered.length === body.length && !body.some(countsUp))
    return undefined;
  if (
    numbered.length < body.length - 1 ||
    body.some(({ cells }) => cells.some((cell) => readHeading(cell).role === 'cpu'))
  )
    return undefined;
  if (rows.slice(0, start).some(({ cells }) => cells.filter((cell) => readHeading(cell).role).length > 0))
    return undefined;
  if (!linesOf(text, source, { after: (lines.at(-1) as Line).number }).next().done) return undefined;

  const uneven = body.find(({ cells }) => cells.length !== first.cells.length);
  if (uneven) {
    const counts = `${uneven.cells.length} values, and line ${first.line.number} has ${first.cells.length}`;
    throw source.refusal(uneven.line.number, `this row has ${counts}`);
  }
  source.note(first.line.number, 'the headings run down the left, so each column was read as a process');
  return {
    delimiter: delimiter === ';' ? ';' : ',',
    header: { line: first.line, headings: body.map(({ heading }) => heading) },
    after: first.line.number,
    preamble: lines.slice(0, start),
    rows: () =>
      first.cells.map((_, index) => ({ ...first.line, cells: body.map(({ cells }) => cells[index] as string) })),
  };
}

/** `Job,1,2,3` numbers its processes, where `task,0,8` is a process of a table that has no header. */
function countsUp({ cells }: { cells: string[] }): boolean {
  return cells.every((cell, index) => Number(cell) === Number(cells[0]) + index);
}

/** The heading, which among blanks may be several words, and then the cells. */
function labelled(text: string, delimiter: string): string[] {
  const written = cellsOf(text, delimiter) ?? [];
  const cells = delimiter === BLANKS ? joinUnits(written) : written;
  while (cells.at(-1) === '') cells.pop();
  const from = cells.findIndex(Boolean);
  if (delimiter !== BLANKS) return cells.slice(from);
  const isHeading = (count: number): boolean => {
    const { role, isGuess } = readHeading(cells.slice(0, count).join(' '));
    return !cells.slice(0, count).some(isNumber) && role !== undefined && !isGuess;
  };
  const words = [5, 4, 3, 2].find(isHeading) ?? 1;
  return [cells.slice(0, words).join(' '), ...cells.slice(words)];
}
