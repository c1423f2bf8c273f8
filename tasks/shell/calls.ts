/** The system calls: what the shell and its programs, on their threads, may ask of the session on the main thread. */
import type { MessagePort } from 'node:worker_threads';

export type Input = { type: 'text'; text: string } | { type: 'none' | 'interrupt' | 'end' };

/** The line that is being edited. */
export interface Draft {
  text: string;
  cursor: number;
}

export interface CommandLine {
  words: string[];
  background: boolean;
}

export type Report = 'ps' | 'latency' | 'help';

export interface Calls {
  /** Takes what has been typed, up to the end of a line at most. It never waits. */
  read(): Input;
  /** Returns once `read` has something to give. */
  awaitInput(): void;
  /** Draws the prompt and the draft. */
  echo(draft: Draft): void;
  /** Leaves the line on the screen, and takes the prompt away. */
  accept(line: string): void;
  clearScreen(): void;
  /** Returns once the command has left the foreground. */
  run(command: CommandLine): 'done' | 'interrupted';
  /** Puts the caller in the background, once the children that it has started have arrived. */
  detach(): void;
  /** Returns why it could not be done, if it could not. */
  kill(pid: number): string | undefined;
  show(report: Report): void;
  /** In these three, whatever a terminal would obey is escaped. Only `write` keeps tabs and line ends. */
  print(lines: string[]): void;
  write(text: string): void;
  complain(line: string): void;
}

export type CallName = keyof Calls;

export interface Request {
  name: CallName;
  argument: unknown;
  wantsReply: boolean;
  /** The caller's wake latencies since its last request. */
  wakesMs: number[];
}

/** A program's line to the session. */
export interface Link {
  port: MessagePort;
  /** Set to 1 once a reply is on the port. */
  answered: Int32Array;
  /** The length that the program declares for each of its CPU bursts. */
  burstTicks: number;
}

export interface ProgramArguments<Args> {
  link: Link;
  args: Args;
}

export interface ShellArguments {
  interactive: boolean;
  commands: string[];
}
