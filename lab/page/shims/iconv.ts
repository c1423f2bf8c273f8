/** A browser's own decoder does the work of iconv-lite, whose tables are larger than the page. It lacks only UTF-32. */
function decode(bytes: Uint8Array, encoding: string): string {
  if (!encoding.startsWith('utf-32')) return new TextDecoder(encoding).decode(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const points = Array.from({ length: bytes.length >> 2 }, (_, index) =>
    view.getUint32(4 * index, encoding.endsWith('le')),
  );
  return points.map((point) => String.fromCodePoint(point > 0x10ffff ? 0xfffd : point)).join('');
}

export default { decode };
