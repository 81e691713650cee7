import { setMaxListeners } from 'node:events';
import { destination } from 'pino';
import { type AttestOptions, readKey } from '../audit/attest.ts';
import { InputError, messageOf } from '../errors.ts';
import { Novate } from '../library/novate.ts';
import { IN_MEMORY } from '../log/open.ts';
import { Gate, isLoopback } from './access.ts';
import { buildApp } from './app.ts';
import { WorkerPool } from './jobs/worker-pool.ts';
import { DEFAULT_PORT, LOG_LEVELS, limitsWith, type ServerLimits } from './limits.ts';
import { Metrics } from './metrics.ts';
import { signEachClose } from './signing.ts';
import { Tokens, tokensPathFor } from './tokens.ts';

export interface ServeOptions {
  readonly host?: string;
  /** 0 takes a free one. */
  readonly port?: number;
  /** The file of tokens (default: beside the log). */
  readonly tokens?: string;
  /** Names under which the server may be addressed, beside localhost. */
  readonly allowHosts?: readonly string[];
  readonly readOnly?: boolean;
  readonly limits?: Partial<ServerLimits>;
  readonly logLevel?: string;
  /** The file of a private key with which to sign each close, and the file to add the signed seals to. */
  readonly signKey?: string;
  readonly attestations?: string;
}

export interface Server {
  readonly url: string;
  readonly needsToken: boolean;
  /** Ends streams and jobs, answers the submissions under way, and closes the log. */
  stop(): Promise<void>;
}

const QUERIES = { threads: 2, waiting: 200 };
const GRACE_MILLISECONDS = 5000;

function gateFor(
  location: string,
  host: string,
  { tokens: path, allowHosts = [], readOnly = false }: ServeOptions,
): Gate {
  const tokens = new Tokens(path ?? tokensPathFor(location));
  const gate = new Gate(tokens, { allowHosts: [host, ...allowHosts].map((name) => name.toLowerCase()), readOnly });
  tokens.list(); // a damaged file stops the server here, not at the first request
  if (gate.needsToken) return gate;
  if (path !== undefined) throw new InputError(`there are no tokens at ${path}; make one with novate token create`);
  if ([host, ...allowHosts].every(isLoopback)) return gate;
  throw new InputError('beyond loopback the server needs tokens; make one with novate token create');
}

function signingFiles({ signKey: key, attestations }: ServeOptions): AttestOptions | undefined {
  if (key === undefined && attestations === undefined) return undefined;
  if (key === undefined || attestations === undefined)
    throw new InputError('to sign each close, name both the private key and the file of attestations');
  readKey(key); // a wrong one stops the server here, not at the first close
  return { key, attestations };
}

/**
 * Starts the HTTP API and the console on a log.
 *
 * @throws `NovateError` if the log cannot be opened or the port is taken, or if the host is not loopback and there are
 * no tokens.
 * @example
 * const server = await serve('novate.db', { port: 0 });
 * await server.stop();
 */
export async function serve(location: string, options: ServeOptions = {}): Promise<Server> {
  const { host = '127.0.0.1', port = DEFAULT_PORT, readOnly = false, logLevel = 'info' } = options;
  if (location === IN_MEMORY)
    throw new InputError('the server reads the log from several threads, so it cannot be in memory');
  if (!LOG_LEVELS.includes(logLevel)) throw new InputError(`the log level must be one of ${LOG_LEVELS.join(', ')}`);
  const gate = gateFor(location, host, options);
  const signing = signingFiles(options);
  const limits = limitsWith(options.limits);
  const novate = await Novate.open(location);
  const queries = new WorkerPool(location, { ...QUERIES, seconds: limits.jobSeconds });
  const jobs = new WorkerPool(location, { threads: limits.jobs, waiting: 3 * limits.jobs, seconds: limits.jobSeconds });
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal); // every stream and upload listens
  const context = { novate, gate, limits, metrics: new Metrics(), readOnly, queries, jobs, stopping: stopping.signal };
  const stream = destination({ dest: 2, sync: false, minLength: 8192, periodicFlush: 200 }); // a write for each line would slow requests
  const app = await buildApp({ ...context, signing }, { level: logLevel, stream });
  novate.log.notices.listen((notice) => app.log.warn(notice));
  const signer = new WorkerPool(location, { threads: 1, waiting: 0, seconds: limits.jobSeconds });
  const signed = signing && signEachClose({ novate, pool: signer, log: app.log }, signing, stopping.signal);

  async function stop(): Promise<void> {
    stopping.abort();
    const stragglers = setTimeout(() => app.server.closeAllConnections(), GRACE_MILLISECONDS);
    const finished = setInterval(() => app.server.closeIdleConnections(), 20);
    await Promise.all([jobs.stop(), app.close()]);
    clearTimeout(stragglers);
    clearInterval(finished);
    await signed;
    await Promise.all([queries.stop(), signer.stop()]);
    await novate.close();
    stream.flush();
  }

  try {
    return { url: await app.listen({ host, port }), needsToken: gate.needsToken, stop };
  } catch (error) {
    await stop();
    throw new InputError(`cannot listen on ${host} port ${port}: ${messageOf(error)}`);
  }
}
