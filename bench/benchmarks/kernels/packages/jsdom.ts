import { JSDOM } from 'jsdom';

/** Parses a list of n items, and counts them with a selector. */
export default function count(n: number): number {
  const { window } = new JSDOM(`<ul>${'<li><a href="#top">item</a></li>'.repeat(n)}</ul>`);
  const { length } = window.document.querySelectorAll('li > a');
  window.close();
  return length;
}
