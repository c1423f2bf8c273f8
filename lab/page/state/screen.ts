import { effect, type Signal, signal } from '@preact/signals';

function following<T>(query: string, convert: (matches: boolean) => T): Signal<T> {
  const media = matchMedia(query);
  const value = signal(convert(media.matches));
  media.addEventListener('change', () => {
    value.value = convert(media.matches);
  });
  return value;
}

/** It belongs to the reader and not to the exercise, so it is not in the address. */
export const theme = following<'light' | 'dark'>('(prefers-color-scheme: dark)', (isDark) =>
  isDark ? 'dark' : 'light',
);

/** Where the style sheet puts the page in one column. */
export const isNarrow = following('(max-width: 940px)', Boolean);

effect(() => {
  document.documentElement.style.colorScheme = theme.value;
});
