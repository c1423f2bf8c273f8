const SHORTEST_START = 3;
const LONGEST_START = 40;

/** Offers the candidate that a mistyped word misses by one slip, or else the one that shares the longest start with it. */
export function didYouMean(typed: string, candidates: readonly string[], quote = ''): string | undefined {
  const letters = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, '');
  const byLetters = new Map(candidates.map((candidate) => [letters(candidate), candidate]));
  const [word, words] = [letters(typed), [...byLetters.keys()]];
  let meant = byLetters.has(word) ? word : nearMiss(word, words);
  for (let length = Math.min(word.length, LONGEST_START); !meant && length >= SHORTEST_START; length--) {
    meant = words.find((candidate) => candidate.startsWith(word.slice(0, length)));
  }
  return meant && `did you mean ${quote}${byLetters.get(meant)}${quote}?`;
}

/** The first of `words` that `typed` misses by one slip: a letter added, dropped, changed, or swapped with the next. */
export function nearMiss(typed: string, words: Iterable<string>): string | undefined {
  for (const word of words) if (Math.abs(word.length - typed.length) <= 1 && isOneSlip(typed, word)) return word;
  return undefined;
}

function isOneSlip(a: string, b: string): boolean {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const restsMatch = (skipA: number, skipB: number): boolean => a.slice(same + skipA) === b.slice(same + skipB);
  const swapped = a[same] === b[same + 1] && a[same + 1] === b[same] && restsMatch(2, 2);
  return swapped || restsMatch(1, 1) || restsMatch(1, 0) || restsMatch(0, 1);
}
