import { once } from 'node:events';
import { type Command, Option } from 'commander';
import { InputError } from '../../errors.ts';
import { DEFAULT_LIMITS, DEFAULT_PORT, LOG_LEVELS, type ServerLimits } from '../../server/limits.ts';
import { command, interruption, wholeNumber } from '../command.ts';
import { print } from '../terminal.ts';

interface Options extends ServerLimits {
  readonly log: string;
  readonly host: string;
  readonly port: number;
  readonly tokens?: string;
  readonly allowHost?: string[];
  readonly readOnly?: boolean;
  readonly logLevel: string;
  readonly signKey?: string;
  readonly attestations?: string;
}

async function run({
  log,
  host,
  port,
  tokens,
  allowHost,
  readOnly,
  logLevel,
  signKey,
  attestations,
  ...limits
}: Options): Promise<void> {
  if (Object.values(limits).some((limit) => limit < 1)) throw new InputError('every limit must be at least 1');
  const { serve } = await import('../../server/serve.ts'); // so that no other command loads the web server
  const server = await serve(log, {
    host,
    port,
    tokens,
    allowHosts: allowHost,
    readOnly,
    logLevel,
    signKey,
    attestations,
    limits,
  });
  await print([
    `Novate is at ${server.url} (${server.needsToken ? 'sign in with a token' : 'no tokens: anyone on this machine is the operator'}).`,
  ]);
  if (!interruption.signal.aborted) await once(interruption.signal, 'abort');
  await server.stop();
}

export function addServe(program: Command): void {
  const limits = DEFAULT_LIMITS;
  command(program, 'serve', 'Serve the HTTP API and the console.', [
    'serve',
    'serve --host 0.0.0.0 --allow-host clearing.example --read-only',
  ])
    .option('--port <port>', 'the port; 0 takes a free one', wholeNumber, DEFAULT_PORT)
    .option('--host <address>', 'the address; any but loopback needs tokens', '127.0.0.1')
    .option('--tokens <file>', 'the file of tokens (default: <log>.tokens)')
    .option(
      '--allow-host <name>',
      'a name under which the server is reached; may be repeated',
      (name, earlier: string[] = []) => [...earlier, name],
    )
    .option('--read-only', 'take no submissions, and follow whoever writes the log')
    .option('--sign-key <file>', 'sign each close with this private key')
    .option('--attestations <file>', 'the file to add the signed seals to')
    .addOption(
      new Option('--log-level <level>', 'for the JSON log on standard error').choices(LOG_LEVELS).default('info'),
    )
    .option('--jobs <count>', 'replays and what-ifs at once', wholeNumber, limits.jobs)
    .option('--job-seconds <seconds>', 'the time that each may take', wholeNumber, limits.jobSeconds)
    .option('--streams <count>', 'event streams at once', wholeNumber, limits.streams)
    .option('--streams-a-token <count>', 'of those, for each token (default: a quarter)', wholeNumber)
    .option('--requests-a-minute <count>', 'for each token', wholeNumber, limits.requestsAMinute)
    .option('--body-bytes <bytes>', 'the size of a JSON request', wholeNumber, limits.bodyBytes)
    .option('--upload-bytes <bytes>', 'the size of an uploaded file', wholeNumber, limits.uploadBytes)
    .action(run);
}
