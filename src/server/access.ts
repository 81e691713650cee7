// Who may ask what, and from where.
import { isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { isOwn } from '../../events/parties.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { forbidden, Problem } from './problems.ts';
import { type Holder, ROLES, type Role, TOKEN_PREFIX, type Tokens } from './tokens.ts';

/** Every route names one of these. A route that names none is refused. */
export const ACCESS = {
  public: [],
  read: ROLES,
  submit: ['operator', 'member'],
  operate: ['operator'],
  audit: ['operator', 'regulator', 'analyst'],
  analyse: ['operator', 'analyst'],
} as const satisfies Record<string, readonly Role[]>;

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: keyof typeof ACCESS;
  }
  interface FastifyRequest {
    holder: Holder | undefined;
  }
}

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/.test(host);

/** With no tokens, whoever can reach the loopback address is the operator. */
const LOCAL: Holder = { name: 'local', role: 'operator' };

export class Gate {
  private tokensSeen = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly options: { allowHosts: readonly string[]; readOnly: boolean },
  ) {}

  /** Deleting the file of a running server locks everybody out, rather than letting everybody in. */
  get needsToken(): boolean {
    this.tokensSeen ||= this.tokens.exist();
    return this.tokensSeen;
  }

  holderOf({ headers }: FastifyRequest): Holder | undefined {
    const token = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    // Whoever bears one of our tokens is not the local operator, even if the file of tokens has been lost.
    if (!this.needsToken && !token?.startsWith(TOKEN_PREFIX)) return LOCAL;
    return token === undefined ? undefined : this.tokens.holderOf(token);
  }

  /** A foreign page can reach a local server only under a name of its own, or with its own Origin. */
  checkSource({ headers: { host = '', origin } }: FastifyRequest): void {
    const name = host.replace(/:\d+$/, '').toLowerCase();
    const isAddress = isIP(name.replace(/^\[|\]$/g, '')) !== 0;
    if (!isLoopback(name) && !this.options.allowHosts.includes(name) && !(isAddress && this.needsToken)) {
      throw forbidden('the server does not answer under that host name; start it with --allow-host');
    }
    if (origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`) {
      throw forbidden('requests from pages of another origin are refused');
    }
  }

  checkRole({ holder, routeOptions, is404 }: FastifyRequest): void {
    const { access } = routeOptions.config;
    if (access === 'public' || is404) return;
    if (!holder) throw new Problem(401, 'send a valid token as "Authorization: Bearer <token>"');
    const allowed: readonly Role[] = access === undefined ? [] : ACCESS[access];
    if (!allowed.includes(holder.role)) throw forbidden(`the role ${holder.role} may not do this`);
    if (this.options.readOnly && (access === 'submit' || access === 'operate'))
      throw forbidden('this server is read-only');
  }
}

/** The member whose rows alone the caller may see; it may not ask for another's. */
export function memberFor({ holder }: FastifyRequest, asked: string | undefined): string | undefined {
  const own = holder?.member;
  if (own !== undefined && asked !== undefined && asked !== own) throw forbidden('a member sees only its own rows');
  return own ?? asked;
}

/** Trades, share movements and fund deposits are facts that others report, so they are not among these. */
const INSTRUCTIONS: ReadonlySet<Submission['type']> = new Set([
  'Exemption',
  'StandingPriorityRequest',
  'PriorityOverride',
  'IndexReceiptDesignation',
  'BuyInNotice',
  'BuyInExecution',
  'BuyInWithdrawal',
  'BorrowAvailability',
  'LongFreeTransfer',
  'ReorganizationElection',
  'Obligation',
  'AdvisoryResponse',
  'PairOffDesignation',
  'ObligationDelivery',
  'WarehouseInstruction',
]);

/** For a member's token: throws at a submission that is not its own instruction. */
export function guardFor({ holder }: FastifyRequest): ((submission: Submission) => void) | undefined {
  const member = holder?.member;
  if (member === undefined) return undefined;
  return (submission) => {
    if (!INSTRUCTIONS.has(submission.type)) throw forbidden(`a member may not submit a ${submission.type}`);
    if (!isOwn(submission, member))
      throw forbidden(`a member submits only in its own name, which this ${submission.type} must give`);
  };
}
