import * as z from 'zod';
import { InputError } from '../../../errors.ts';

const flat = (text: string): string => text.toLowerCase().replace(/[_-]/g, '');

const flag = z.stringbool({ truthy: ['true'], falsy: ['false'], error: 'true or false' });
const count = z
  .string()
  .regex(/^[1-9]\d{0,8}$/, 'a whole number from 1')
  .transform(Number);
const countOrOff = z
  .string()
  .regex(/^(-1|\d{1,9})$/, 'a number of milliseconds, or -1')
  .transform(Number);

/** What the official clients take, and `stream`. They only warn of others, but a misspelt `stream` is another log. */
const optionsSchema = z.object({
  stream: z
    .string()
    .regex(/^[^$\p{Cc}]\P{Cc}*$/u, 'a name with no control character and no $ at its start')
    .default('novate'),
  tls: flag.default(true),
  tlsVerifyCert: flag.default(true),
  tlsCAFile: z.string().optional(),
  userCertFile: z.string().optional(),
  userKeyFile: z.string().optional(),
  connectionName: z
    .string()
    .regex(/^[ -~]+$/, 'in ASCII')
    .default('novate'),
  defaultDeadline: count.default(10_000),
  nodePreference: z
    .string()
    .transform(flat)
    .pipe(z.enum(['leader', 'follower', 'readonlyreplica', 'random'], 'leader, follower, read_only_replica or random'))
    .default('leader'),
  dnsDiscover: flag.optional(),
  // The pauses between so many tries add up to nine seconds, which is meant to outlast an election.
  maxDiscoverAttempts: count.default(10),
  discoveryInterval: count.default(50),
  // Some clients count this in seconds, and others in milliseconds.
  gossipTimeout: count.transform((time) => (time < 100 ? 1000 * time : time)).default(5000),
  keepAliveInterval: countOrOff.default(10_000),
  keepAliveTimeout: countOrOff.default(10_000),
  throwOnAppendFailure: flag.optional(),
});
const OPTIONS = Object.keys(optionsSchema.shape);

/** An `esdb://` location, taken apart. Only `credentials` is secret. Times are in milliseconds. */
export interface Address extends Readonly<z.infer<typeof optionsSchema>> {
  /** What messages call the log. */
  readonly name: string;
  /** Each with its port, and sorted, so that every spelling of a cluster is the same. */
  readonly hosts: readonly string[];
  /** Whether the hosts are asked which node to use. */
  readonly discovers: boolean;
  readonly credentials: { readonly username: string; readonly password: string } | undefined;
}

const SHAPE = /^((?:esdb|kurrentdb|kurrent|kdb)(\+discover)?):\/\/(?:([^:/?]*):([^/?]*)@)?([^/?@]+)\/?(?:\?([^@]*))?$/;
const HOST = /^([\w.-]+|\[[\da-f:]+\])(?::(\d{1,5}))?$/i;

export const isUrl = (location: string): boolean => /^\s*[a-z][a-z\d+.-]+:\/\//i.test(location);

export const hostNameOf = (host: string): string => host.replace(/^\[|\]?:\d+$/g, '');

/** Quotes nothing of the URL: in a malformed one, any part may be the password. */
export const badAddress = (problem: string): InputError => new InputError(`the log's URL cannot be used: ${problem}`);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badAddress('a % in it must be written as %25');
  }
}

function hostOf(text: string): string {
  const [, host, port = '2113'] = HOST.exec(text) ?? [];
  if (!host || Number(port) < 1 || Number(port) > 65_535) throw badAddress('each host must be name or name:port');
  return `${host.toLowerCase()}:${Number(port)}`;
}

function optionsOf(query: string): z.infer<typeof optionsSchema> {
  const given: Record<string, string> = {};
  for (const pair of query.split('&').filter(Boolean)) {
    const [, key = '', value] = /^([^=]+)=(.+)$/.exec(pair) ?? [];
    const option = OPTIONS.find((known) => flat(known) === flat(key));
    if (!option) throw badAddress(`each option must be name=value, and the names are ${OPTIONS.join(', ')}`);
    if (option in given) throw badAddress(`${option} is given twice`);
    given[option] = decoded(value.trim());
  }
  const { data, error } = optionsSchema.safeParse(given);
  if (!data) throw badAddress(`${String(error.issues[0].path[0])} must be ${error.issues[0].message}`);
  if (!data.userCertFile !== !data.userKeyFile) throw badAddress('userCertFile and userKeyFile go together');
  return data;
}

export function parseAddress(location: string): Address {
  const [, scheme, discover, username, password, hostList, query = ''] = SHAPE.exec(location.trim()) ?? [];
  if (!scheme) {
    throw badAddress(
      'expected esdb://[user:password@]host[:port][,host...][?options], or the same with kurrentdb://, either with ' +
        '+discover, and with any @, / or ? inside a part percent-encoded',
    );
  }
  const hosts = hostList.split(',').map(hostOf);
  const options = optionsOf(query);
  return {
    ...options,
    name: `${scheme}://${hosts.join(',')}?stream=${encodeURIComponent(options.stream)}`,
    hosts: hosts.toSorted(),
    discovers: hosts.length > 1 || discover !== undefined || options.dnsDiscover === true,
    credentials: username === undefined ? undefined : { username: decoded(username), password: decoded(password) },
  };
}

/** What the address asks for and does not get, and what it gives up. */
export function* warningsAbout(address: Address): Generator<string> {
  const { tls, tlsVerifyCert, credentials, userCertFile, tlsCAFile, throwOnAppendFailure } = address;
  const unused = [credentials && 'the password', userCertFile && 'userCertFile', tlsCAFile && 'tlsCAFile'].filter(
    Boolean,
  );
  if (!tls && unused.length > 0)
    yield `with tls=false nothing is encrypted, and no use is made of ${unused.join(' or ')}`;
  if (tls && !tlsVerifyCert) yield 'with tlsVerifyCert=false anyone on the way can pose as the server; use tlsCAFile';
  if (throwOnAppendFailure === false)
    yield 'throwOnAppendFailure=false has no effect: a failed append is never passed over';
}
