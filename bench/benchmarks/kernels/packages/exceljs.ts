import ExcelJS from 'exceljs';

/** Writes a workbook of n rows, reads it back, and counts them. */
export default async function roundTrip(n: number): Promise<number> {
  const written = new ExcelJS.Workbook();
  written.addWorksheet('rows').addRows(Array.from({ length: n }, (_, i) => [i, `row ${i}`, i / 7, i % 2 === 0]));
  const read = await new ExcelJS.Workbook().xlsx.load(await written.xlsx.writeBuffer());
  return read.getWorksheet('rows')?.rowCount ?? 0;
}
