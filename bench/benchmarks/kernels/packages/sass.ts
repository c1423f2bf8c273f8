import { compileString } from 'sass';

/** Compiles a loop of n rules, and counts those that come out. */
export default function compile(n: number): number {
  const { css } = compileString(`
    @use 'sass:math';
    @mixin box($size) { width: math.div($size, 3) * 1px; &:hover { margin: $size * 2px; } }
    @for $i from 1 through ${n} { .item-#{$i} { @include box($i); a { color: rgb($i % 256, 0, 0); } } }`);
  return css.split(':hover').length - 1;
}
