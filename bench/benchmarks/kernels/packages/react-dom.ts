import { createElement } from 'react';
import { renderToString } from 'react-dom/server';

function Row({ index }: { index: number }): unknown {
  const link = createElement('a', { href: `/items/${index}`, style: { marginLeft: index % 9 } }, `Item ${index}`);
  return createElement('li', { className: 'row' }, link);
}

/** Renders a list of n components, and counts the items that come out. */
export default function render(n: number): number {
  const rows = Array.from({ length: n }, (_, index) => createElement(Row, { key: index, index }));
  return renderToString(createElement('ul', null, rows)).split('<li ').length - 1;
}
