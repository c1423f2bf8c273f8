/** The small pieces that every view uses. */
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { shortName } from '../format.ts';
import { colourOf } from '../gantt/palette.ts';
import { Icon } from './icon.tsx';

const PAGE_ROWS = 50;

export function Swatch({ owner }: { owner: number | undefined }): VNode {
  return <i class="swatch" style={owner === undefined ? {} : { background: colourOf(owner) }} />;
}

export function Name({ owner, name }: { owner: number | undefined; name: string }): VNode {
  return (
    <span class="name">
      <Swatch owner={owner} />
      {shortName(name)}
    </span>
  );
}

export function Tiles({ tiles }: { tiles: ([label: string, value: string, unit?: string] | false)[] }): VNode {
  return (
    <dl class="tiles">
      {tiles.map(
        (tile) =>
          tile && (
            <div key={tile[0]}>
              <dt>{tile[0]}</dt>
              <dd>
                {tile[1]}
                {tile[2] && <small> {tile[2]}</small>}
              </dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** A wide table scrolls by itself, and so must take the focus for the keyboard to scroll it. */
export function Figures({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: See above.
    <section class="scroll" aria-label={label} tabIndex={0}>
      <table class="figures">{children}</table>
    </section>
  );
}

export function Headings({ names }: { names: (string | false)[] }): VNode {
  return (
    <thead>
      <tr>
        {names.map(
          (name) =>
            name && (
              <th key={name} scope="col">
                {name}
              </th>
            ),
        )}
      </tr>
    </thead>
  );
}

/** A long list is shown a page at a time. `show` turns to the page of a row. */
export function usePages(length: number): {
  first: number;
  past: number;
  pager: VNode | false;
  show(row: number): void;
} {
  const [asked, setPage] = useState(0);
  const last = Math.max(0, Math.ceil(length / PAGE_ROWS) - 1);
  const page = Math.min(asked, last);
  const [first, past] = [page * PAGE_ROWS, Math.min(length, (page + 1) * PAGE_ROWS)];
  const pager = last > 0 && (
    <div class="pager">
      <button
        type="button"
        class="quiet"
        aria-label="Earlier rows"
        aria-disabled={page === 0}
        onClick={() => setPage(Math.max(0, page - 1))}
      >
        <Icon name="previous" />
      </button>
      Rows {first + 1}–{past} of {length}
      <button
        type="button"
        class="quiet"
        aria-label="Later rows"
        aria-disabled={page === last}
        onClick={() => setPage(page + 1)}
      >
        <Icon name="next" />
      </button>
    </div>
  );
  return { first, past, pager, show: (row) => setPage(Math.floor(row / PAGE_ROWS)) };
}
