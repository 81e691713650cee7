import { CommanderError } from 'commander';
import { explained, InputError, messageOf, NovateError, StoreError } from '../errors.ts';
import { DoubtfulFileError } from '../files/doubt.ts';
import { EXIT, Interrupted, interruption } from './command.ts';
import { buildProgram } from './program.ts';
import { warn } from './terminal.ts';

/** `--log` may also stand before the command's name. */
function withLogLast([first, ...rest]: string[]): string[] {
  if (first === '--log' && rest.length > 1) return [...rest.slice(1), first, rest[0]];
  if (first?.startsWith('--log=') && rest.length > 0) return [...rest, first];
  return first === undefined ? [] : [first, ...rest];
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  // A failure that comes with stopping, such as a log that cannot be closed whole, matters more than the stop.
  if (interruption.signal.aborted && !(error instanceof StoreError)) {
    const goesOn =
      'What was recorded is safe; submit, settle, simulate, copy and publish go on from there when run again.';
    warn(`novate: stopped. ${error instanceof Interrupted ? error.message : goesOn}`);
    return EXIT.interrupted;
  }
  if (error instanceof DoubtfulFileError) warn(...error.warnings, `novate: ${error.refusal}`);
  else if (error instanceof NovateError) warn(`novate: ${error.message}`);
  else if (process.env.NOVATE_DEBUG) throw error;
  else warn(`novate: unexpected failure, which NOVATE_DEBUG=1 traces: ${messageOf(error)}`);
  return error instanceof InputError ? EXIT.usage : EXIT.failed;
}

/** Runs one command line, and sets the exit code unless all went well. */
export async function run(args: string[], onLoaded?: () => void): Promise<void> {
  try {
    const words = withLogLast(args);
    const program = await buildProgram(words[0]);
    onLoaded?.();
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    process.exitCode = exitCodeFor(explained(error));
  }
}
