export type Data = string | Uint8Array;

export const DIGEST_LENGTH = 32;

/** Loading node:crypto takes a new thread longer than hashing this much without it. */
const MAX_SMALL_BYTES = 16_384;

/** Four lanes of multiply and rotate, each of which feeds the next. It tells files apart, and is no defence against forgery. */
function smallDigest(buffers: Uint8Array[], length: number): string {
  // The zeros at the end mix the last bytes into every lane.
  const padded = Buffer.concat(buffers, (length + 19) & ~3);
  const words = new Int32Array(padded.buffer, padded.byteOffset, padded.length / 4);
  let a = 0x243f6a88;
  let b = 0x05a308d3 ^ length;
  let c = 0x13198a2e;
  let d = 0x03707344;
  for (let i = 0; i < words.length; i++) {
    a = Math.imul(a ^ (words[i] as number), 0x9e3779b1 | 0);
    b = Math.imul(b ^ ((a << 13) | (a >>> 19)), 0x85ebca77 | 0);
    c = Math.imul(c ^ ((b << 17) | (b >>> 15)), 0xc2b2ae3d | 0);
    d = Math.imul(d ^ ((c << 11) | (c >>> 21)), 0x27d4eb2f);
    a = (a + ((d << 15) | (d >>> 17))) | 0;
  }
  return Buffer.from(Int32Array.of(a, b, c, d).buffer).toString('hex');
}

/** 128 bits, in hexadecimal. */
export function digestOf(...parts: Data[]): string {
  const buffers = parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part));
  const length = buffers.reduce((sum, buffer) => sum + buffer.length, 0);
  if (length <= MAX_SMALL_BYTES) return smallDigest(buffers, length);
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for (const buffer of buffers) hash.update(buffer);
  return hash.digest('hex').slice(0, DIGEST_LENGTH);
}
