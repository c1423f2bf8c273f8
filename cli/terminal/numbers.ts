/** To at most `decimals` places, with no trailing zeros and no separators, so that it can be copied. */
export function decimal(value: number, decimals = 3): string {
  return String(Number(value.toFixed(decimals)));
}

/** A column of numbers, all with the fewest places that lose nothing up to `decimals`. */
export function aligned(values: readonly (number | null | undefined)[], decimals = 3): string[] {
  const places = Math.max(0, ...values.map((value) => decimal(value ?? 0, decimals).split('.')[1]?.length ?? 0));
  return values.map((value) => value?.toFixed(places) ?? '-');
}

/** Milliseconds to three significant digits, which is what a histogram holds. Whole milliseconds are kept. */
export function milliseconds(ms: number): string {
  return decimal(ms, ms >= 100 ? 0 : ms >= 10 ? 1 : ms >= 1 ? 2 : 3);
}
