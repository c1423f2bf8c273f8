/** A view is cloned with its whole buffer, so this admits a pooled `Buffer` where the pool has 8 KB, but not 64 KB. */
const MAX_BYTES = 16_384;
const VALUE_BYTES = 64;

/** Says whether a clone of the value is sure to be small. It looks at a bounded part, and takes what it cannot size for large. */
export function isSmallData(value: unknown): boolean {
  try {
    return bytesLeft(value, MAX_BYTES) >= 0;
  } catch {
    // A getter has thrown, which cloning the value will report.
    return false;
  }
}

function bytesLeft(value: unknown, budget: number): number {
  let left = budget - VALUE_BYTES;
  if (typeof value === 'string') return left - value.length;
  if (typeof value !== 'object' || value === null || value instanceof Date || value instanceof SharedArrayBuffer)
    return left;
  if (ArrayBuffer.isView(value)) return bytesLeft(value.buffer, left);
  if (value instanceof ArrayBuffer) return left - value.byteLength;
  const isPlain = Array.isArray(value)
    ? value.length < left
    : [Object.prototype, null].includes(Object.getPrototypeOf(value));
  if (!isPlain) return -1;
  for (const part of Object.values(value)) {
    if (left < 0) break;
    left = bytesLeft(part, left);
  }
  return left;
}
