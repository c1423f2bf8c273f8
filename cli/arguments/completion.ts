import { POLICY_NAMES } from '../../runtime/policies/registry.ts';
import { flagOf } from '../../runtime/settings.ts';
import type { Listing } from './command.ts';
import { nameOf, parserOf, programOf } from './parse.ts';

/** yargs's own line for fish turns the names of files off, and leaves out a last word that is still empty. */
const FISH_LINE = "complete -c tickslice -a '(tickslice --get-yargs-completions (commandline -opc) (commandline -ct))'";

/** The script is for bash, zsh or fish, whichever SHELL names. */
export function completionScript(): string {
  let script = '';
  const parser = parserOf({}).completion('completion');
  parser.parseSync(['completion'], {}, (_error, _argv, output) => {
    script = output;
  });
  return script.replace(/^complete -f .*$/m, FISH_LINE);
}

/** What the last of `words` could become. Given nothing, a shell offers the names of files. */
export async function completions(listings: Listing[], words: string[]): Promise<readonly string[]> {
  const listing = listings.find((one) => words.slice(0, -1).includes(nameOf(one)));
  if (!listing) return (await programOf(listings).getCompletion(words)).filter((word) => !/^--h\b/.test(word));
  const { flags } = (await listing.load()).default;
  const [previous, current = ''] = words.slice(-2);
  // A policy may also be a path, so its names are not among the flag's choices.
  if (previous === '--policy') return POLICY_NAMES.filter((name) => name.startsWith(current));
  const isChoice = Object.entries(flags).some(
    ([name, flag]) => flagOf(name) === previous && 'parse' in flag && flag.parse.choices,
  );
  return isChoice || current.startsWith('-') ? parserOf(flags).getCompletion(words) : [];
}
