import { lineAt, type Source } from './source.ts';

/** UTF-32 comes first, since its little-endian mark begins as UTF-16's does. */
const BYTE_ORDER_MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be' };

const NOT_TEXT = {
  '504b0304': 'a spreadsheet or a zip archive',
  d0cf11e0: 'an .xls or Word document, or a workbook with a password: save the table as CSV or .xlsx',
  '255044462d': 'a PDF: copy the table into a text file',
  '7b5c727466': 'rich text: save it as plain text',
  '89504e47': 'a picture: type the table into a text file',
  ffd8ff: 'a picture: type the table into a text file',
  '1f8b': 'compressed: unpack it first',
};

/** The text of a file, with no byte-order mark and with `\n` for every line end. */
export async function decode(bytes: Buffer, source: Source): Promise<string> {
  const kind = bySignature(bytes, NOT_TEXT);
  if (kind) throw source.refusal(undefined, `this is ${kind}`);
  let encoding = bySignature(bytes, BYTE_ORDER_MARKS) ?? unmarkedUtf16(bytes);
  let text = encoding ? undefined : asUtf8(bytes);
  if (text === undefined) {
    encoding ??= 'cp1252';
    // Node 20's own TextDecoder reads Windows-1252 as Latin-1.
    const { default: iconv } = await import('iconv-lite');
    const skipped = bySignature(bytes, { efbbbf: 3 }) ?? 0;
    text = iconv.decode(bytes.subarray(skipped), encoding);
  }
  text = withoutFence(withUnixLineEnds(trimMarks(text)));
  const nul = text.indexOf('\0');
  if (nul >= 0) throw source.refusal(lineAt(text, nul), 'this is not text: it holds a zero byte');
  if (encoding === 'cp1252') {
    source.isEncodingGuessed = true;
    const line = lineAt(text, text.search(/[^\0-\x7f]/));
    source.note(line, 'this is not UTF-8, so it was read as Windows-1252. If a name looks wrong, save it as UTF-8');
  }
  return text;
}

export function isZip(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04';
}

function asUtf8(bytes: Buffer): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function bySignature<T>(bytes: Buffer, table: Record<string, T>): T | undefined {
  const start = bytes.toString('hex', 0, 8);
  return Object.entries(table).find(([signature]) => start.startsWith(signature))?.[1];
}

/** A workload is mostly ASCII, which in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, 512);
  const [even = 0, odd = 0] = [0, 1].map((side) => sample.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (Math.max(even, odd) <= sample.length / 4 || Math.min(even, odd) > sample.length / 16) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Files that went through two editors have two byte-order marks, and DOS ended one with Ctrl-Z or padding. */
function trimMarks(text: string): string {
  let start = 0;
  let end = text.length;
  while (text[start] === '\ufeff') start++;
  while (text[end - 1] === '\x1a' || text[end - 1] === '\0') end--;
  return text.slice(start, end);
}

/** Text copied from a Markdown page comes between two lines of backticks. The lines keep their numbers. */
function withoutFence(text: string): string {
  const opening = /^(\s{0,100})```[\w-]*[ \t]*$/my.exec(text);
  const body = opening && text.slice(opening[0].length).trimEnd();
  return opening && body?.endsWith('\n```') ? `${opening[1]}${body.slice(0, -3)}` : text;
}

/** In place, since `replace` needs gigabytes for a file that is all line ends. */
function withUnixLineEnds(text: string): string {
  if (!text.includes('\r')) return text;
  const bytes = Buffer.from(text);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i] as number;
    bytes[length++] = byte === 13 ? 10 : byte;
    if (byte !== 13) continue;
    // Python's csv module on Windows ends lines with CR CR LF.
    if (bytes[i + 1] === 10) i++;
    else if (bytes[i + 1] === 13 && bytes[i + 2] === 10) i += 2;
  }
  return bytes.toString('utf8', 0, length);
}
