import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_LINE_LENGTH, parseLine, parseSettings } from '../../../tasks/shell/parse.ts';

const shown = (line) => parseLine(line).map(({ words, background }) => (background ? [...words, '&'] : words));

test.each([
  ['', []],
  ['  # nothing', []],
  ['\ufeff ls\t-a \r', [['ls', '-a']]],
  [`cat 'a b' "c \\" d" e\\ f ''`, [['cat', 'a b', 'c " d', 'e f', '']]],
  [`cat a'b'"c"#d # e`, [['cat', 'abc#d']]],
  ['cat "a|b" \\> $HOME *', [['cat', 'a|b', '>', '$HOME', '*']]],
  ['hash& sort & ps; ls;', [['hash', '&'], ['sort', '&'], ['ps'], ['ls']]],
])('parses %j', (line, commands) => {
  expect(shown(line)).toEqual(commands);
});

test.each([
  ['cat "a', 'a " is not closed'],
  ["cat 'a", "a ' is not closed"],
  ['cat a\\', 'ends in a backslash'],
  ['&', '& needs a command'],
  ['ls | cat', 'has no |'],
  ['ls && ps', 'has no &&'],
  ['ls > out', 'has no >'],
  ['x'.repeat(MAX_LINE_LENGTH + 1), 'longer than'],
])('refuses bad line %#', (line, cause) => {
  expect(() => parseLine(line)).toThrow(cause);
});

test('any word survives being quoted', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: 'binary' }), { minLength: 1 }), (words) => {
      const line = words.map((word) => `"${word.replace(/["\\]/g, '\\$&')}"`).join(' ');
      expect(parseLine(line)).toEqual([{ words, background: false }]);
    }),
    { seed: 1 },
  );
});

test('settings are numbers where they look like numbers', () => {
  expect(parseSettings(['below=1e3', 'seed=7', 'size=big'])).toEqual({ below: 1000, seed: 7, size: 'big' });
  expect(() => parseSettings(['100'])).toThrow('name=number, not 100');
});
