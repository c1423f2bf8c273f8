import { showValue } from '../../../runtime/errors.ts';
import { MAX_PROCESSES, MAX_WRITTEN_NUMBERS, pastLimit } from '../../limits.ts';
import type { Path } from '../../schema.ts';
import type { ProcessEntry } from '../../workload.ts';
import type { Reading, Source } from '../source.ts';
import { assumeColumns, type Columns, chooseColumns } from './columns.ts';
import { EntryReader, type MarkFinder } from './entries.ts';
import { givenHeadings, readColumnNames } from './given-columns.ts';
import { findLayout, headOf, type Layout, type Table } from './layout.ts';
import { BLANKS, linesOf, type Row, rowsOf } from './lines.ts';
import { type DecimalMark, joinUnits, markShownBy } from './numbers.ts';
import { asDelimited } from './pasted.ts';
import { fitRow } from './rows.ts';
import { checkPreamble, isFooter, isTotalRow, noteSkipped, unitsBelowHeader } from './surroundings.ts';
import { transposedTable } from './transposed.ts';

const MAX_FOOTER_ROWS = 100;
/** So many rows show what kind of values a column holds, and which decimal mark the file uses. */
const ROWS_SEARCHED = 1000;
/** A repeated name is a slip of the hand, and nobody types a longer table. */
const ROWS_CHECKED_FOR_NAMES = 10_000;

/** Finds the table in CSV, TSV or aligned text: one process a row, or one a column. */
export function findTable(written: string, source: Source, columns?: readonly string[]): Table {
  const given = columns && readColumnNames(columns);
  const text = asDelimited(written);
  const head = headOf(text, source);
  return {
    ...(transposedTable(head, text, source) ?? tableOfRows(findLayout(head, source, given), text, source)),
    given,
  };
}

export function readRows(table: Table, source: Source): Reading {
  const { header, delimiter } = table;
  const entries: ProcessEntry[] = [];
  const lines: number[] = [];
  const footers: Row[] = [];
  let unitsRow: { units: string[]; line: number } | undefined;
  let lastRow: Row | undefined;
  let bursts = 0;
  let columns: Columns | undefined;
  let reader: EntryReader | undefined;
  for (const row of table.rows()) {
    if (row.cells.every((cell) => cell === '')) continue;
    const units = header && !columns ? unitsBelowHeader(row) : undefined;
    if (units) {
      unitsRow = { units, line: row.number };
      continue;
    }
    if (row.text === header?.line.text && row.number > header.line.number) {
      throw source.refusal(row.number, 'a second table starts here, and a file holds one workload');
    }
    columns ??= columnsOf(table, row, source);
    reader ??= new EntryReader(columns, header?.line.number ?? row.number, markFinder(table, columns), source);
    if (unitsRow && entries.length === 0) reader.checkUnits(unitsRow.units, unitsRow.line);
    if (entries.length > 0 && footers.length < MAX_FOOTER_ROWS && !table.isKeyed && isFooter(row, delimiter)) {
      footers.push(row);
      continue;
    }
    // Only the end of a table can be its footer. Before another process, these were processes too.
    if (footers.length > 0) for (const held of footers.splice(0)) add(held, columns, reader);
    add(row, columns, reader);
  }
  function add(row: Row, { all }: Columns, entryReader: EntryReader): void {
    entries.push(entryReader.read(fitRow(row, all, table, source), row.number));
    lines.push(row.number);
    lastRow = row;
    bursts += entries.at(-1)?.bursts?.length ?? 0;
    if (bursts > MAX_WRITTEN_NUMBERS)
      throw source.refusal(row.number, `there are ${pastLimit(MAX_WRITTEN_NUMBERS, 'numbers')}`);
  }
  if (!columns || entries.length === 0)
    throw source.refusal(header?.line.number, 'there are no processes below the header');
  if (lastRow && columns.name && !table.isKeyed && isTotalRow(entries)) {
    entries.pop();
    footers.unshift(lastRow);
  }
  checkPreamble(table, entries.length, source);
  noteSkipped(footers, 'below', source);
  noteRepeatedName(entries, lines, source);
  return { document: { processes: entries }, place: placer(columns, lines, source) };
}

function columnsOf(table: Table, first: Row, source: Source): Columns {
  const { header, given, delimiter, isKeyed } = table;
  const cellsOf = ({ cells }: Row): string[] => (delimiter === BLANKS ? joinUnits(cells) : cells);
  const headings = given ? givenHeadings(given, table, first, source) : header?.headings;
  if (!headings) return assumeColumns(cellsOf(first).filter(Boolean), first.number, source);
  const rows: string[][] = [];
  for (const row of table.rows()) if (row.number >= first.number && rows.push(cellsOf(row)) === ROWS_SEARCHED) break;
  return chooseColumns(headings, rows, header?.line.number ?? first.number, source, isKeyed ? '' : undefined);
}

function tableOfRows(layout: Layout, text: string, source: Source): Table {
  const lines = (): ReturnType<typeof linesOf> => linesOf(text, source, { after: layout.after });
  // Counting lines is quick, and splitting them is not.
  let count = 0;
  for (const { number } of lines()) {
    if (++count > MAX_PROCESSES) throw source.refusal(number, `there are ${pastLimit(MAX_PROCESSES, 'processes')}`);
  }
  return { ...layout, rows: () => rowsOf(lines(), layout.delimiter, source) };
}

/** Finds the decimal mark that the first rows show, or else the one that the delimiter implies. */
function markFinder(table: Table, { arrival, bursts, others }: Columns): MarkFinder {
  let shown: Set<DecimalMark> | undefined;
  return (cell) => {
    if (!shown) {
      shown = new Set();
      const times = [...bursts, ...others, ...(arrival ? [arrival] : [])];
      let rows = 0;
      for (const { cells } of table.rows()) {
        for (const { index } of times) {
          const mark = markShownBy(cells[index] ?? '');
          if (mark) shown.add(mark);
        }
        if (++rows === ROWS_SEARCHED) break;
      }
    }
    // Commas part the cells where a point is the decimal mark, and semicolons where a comma is.
    const usual = table.delimiter === ';' ? ',' : '.';
    if (shown.size === 0) return cell.includes(usual) ? usual : undefined;
    return shown.size === 1 ? [...shown][0] : undefined;
  };
}

function placer({ arrival, name, bursts, others }: Columns, lines: number[], source: Source): Reading['place'] {
  return ([, index, key, place]: Path) => {
    const named = key === 'name' ? name : [arrival, ...others].find((column) => column?.role === key);
    const column = key === 'bursts' ? (bursts[place as number] ?? bursts[0]) : named;
    return source.say(lines[index as number], column ? showValue(column.text) : 'this row');
  };
}

function noteRepeatedName(entries: ProcessEntry[], lines: number[], source: Source): void {
  if (entries.length > ROWS_CHECKED_FOR_NAMES) return;
  const names = new Set<string | undefined>();
  const index = entries.findIndex(({ name }) => name !== undefined && names.size === names.add(name).size);
  if (index < 0) return;
  source.note(lines[index], `the name ${showValue(entries[index]?.name)} is used again: each row is its own process`);
}
