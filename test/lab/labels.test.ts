import { expect, test } from 'vitest';
import { labelsOf } from '../../lab/page/gantt/labels.ts';

test.each([
  [
    ['editor-2', 'editor-1'],
    ['editor-2', 'edi2', 'ed2', 'e2'],
  ],
  [
    ['build', 'backup'],
    ['build', 'bui', 'bu'],
  ],
  [
    ['P2', 'P1'],
    ['P2', '2'],
  ],
  [['P2', 'T2'], ['P2']],
  [['P2', '2'], ['P2']],
])('the first of %j is shortened to nothing that could mean the other', (names, labels) => {
  expect(labelsOf({ names }, 0)).toEqual(labels);
});
