import { InputError } from '../../errors.ts';

/** An `esdb://` location, taken apart. Only `credentials` is secret. */
export interface Address {
  /** What messages call the log. */
  readonly name: string;
  /** Each with its port, and sorted, so that every spelling of a cluster is the same. */
  readonly hosts: readonly string[];
  readonly stream: string;
  /** Has no credentials, since the client quotes this string in its warnings. */
  readonly connectionString: string;
  readonly credentials: { readonly username: string; readonly password: string } | undefined;
  readonly tls: boolean;
  /** How long a call may go unanswered, in milliseconds. */
  readonly deadline: number;
}

const SHAPE = /^(esdb(?:\+discover)?):\/\/(?:([^:/?]*):([^/?]*)@)?([^/?@]+)\/?(?:\?([^@]*))?$/;
const HOST = /^([\w.-]+)(?::(\d{1,5}))?$/;

/** The client only warns of others, and a misspelt `stream` would then write to the wrong log. */
const OPTIONS = [
  'stream',
  'tls',
  'tlsCAFile',
  'userCertFile',
  'userKeyFile',
  'connectionName',
  'defaultDeadline',
  'nodePreference',
  'maxDiscoverAttempts',
  'discoveryInterval',
  'gossipTimeout',
  'keepAliveInterval',
  'keepAliveTimeout',
];

export const isUrl = (location: string): boolean => /^\s*[a-z][a-z\d+.-]+:\/\//i.test(location);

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

function optionsOf(query: string): Map<string, string> {
  const options = new Map<string, string>();
  for (const pair of query.split('&').filter(Boolean)) {
    const [, key, value] = /^([^=]+)=(.+)$/.exec(pair) ?? [];
    const option = OPTIONS.find((known) => known.toLowerCase() === key?.toLowerCase());
    if (!option) throw badAddress(`each option must be name=value, and the names are ${OPTIONS.join(', ')}`);
    if (options.has(option)) throw badAddress(`${option} is given twice`);
    options.set(option, value.trim());
  }
  return options;
}

export function parseAddress(location: string): Address {
  const [, scheme, username, password, hostList, query = ''] = SHAPE.exec(location.trim()) ?? [];
  if (!scheme) {
    throw badAddress(
      'expected esdb://[user:password@]host[:port][,host...][?options] or the same with esdb+discover://, ' +
        'with any @, / or ? inside a part percent-encoded',
    );
  }
  const hosts = hostList.split(',').map(hostOf);
  const options = optionsOf(query);
  const stream = decoded(options.get('stream') ?? 'novate');
  if (!/^[^$\p{Cc}]\P{Cc}*$/u.test(stream)) {
    throw badAddress('the stream needs a name with no control character and no $ at its start');
  }
  options.delete('stream');
  const deadline = options.get('defaultDeadline') ?? '10000';
  if (!/^[1-9]\d{0,8}$/.test(deadline)) throw badAddress('defaultDeadline must be a number of milliseconds');

  const server = `${scheme}://${hosts.join(',')}`;
  const passedOn = Array.from(options, ([option, value]) => `${option}=${value}`).join('&');
  return {
    name: `${server}?stream=${encodeURIComponent(stream)}`,
    hosts: hosts.toSorted(),
    stream,
    connectionString: passedOn ? `${server}?${passedOn}` : server,
    credentials: username === undefined ? undefined : { username: decoded(username), password: decoded(password) },
    tls: options.get('tls') !== 'false',
    deadline: Number(deadline),
  };
}
